"""How often a branch is true at each level of support, by our SH-aLRT and by IQ-TREE's.

Both judge the branches of our tree, on simulated alignments.
"""

import io
import tempfile
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path

import numpy as np

import localpp
from benchmarks.estimator import HEIGHTS, Gene, a200_replicates, avian_genes
from benchmarks.real_alignments import Locus, judged
from benchmarks.timing import print_row
from localpp.trees.gene_tree import GeneTree
from localpp.trees.splits import NO_SPLIT, split_keys, taxon_keys

LEVELS = (0, 10, 50, 80, 90, 95, 99, 101)


def supports_by_split(tree: GeneTree) -> dict[int, float]:
    keys = split_keys(tree.nodes, taxon_keys(len(tree.taxa))).tolist()
    return {key: value for key, value in zip(keys, tree.supports, strict=True) if key != NO_SPLIT}


def parsed(newick: str) -> GeneTree:
    trees = localpp.read_trees(io.StringIO(newick))
    return GeneTree.of(trees, 0).relabelled(np.array([int(name[1:]) for name in trees.taxa]))


def branches(gene: Gene) -> Iterator[tuple[bool, float, float]]:
    """Whether each is true, our support, and IQ-TREE's."""
    codes = gene.simulated()
    alignment = localpp.Alignment("gene", [f"s{row}" for row in range(len(codes))], codes)
    ours = localpp.estimate(localpp.Alignments.of([alignment]), seed=[gene.rng()]).to_newick()
    with tempfile.TemporaryDirectory() as folder:
        locus = Locus(Path(folder, "gene.fasta"), is_dna=True)
        locus.file.write_text(alignment.to_fasta())
        theirs = supports_by_split(parsed(judged(locus, ours, "--alrt", 1000).newick))
    truth = supports_by_split(gene.truth)
    for split, support in supports_by_split(parsed(ours)).items():
        yield split in truth, support, theirs[split]


def report(data: str, genes: list[Gene]) -> None:
    is_true, ours, theirs = np.array([branch for gene in genes for branch in branches(gene)]).T
    for low, high in pairwise(LEVELS):
        own, other = ((low <= values) & (values < high) for values in (ours, theirs))
        shares = (100 * is_true[chosen].mean() for chosen in (own, other))
        print_row(data, low, own.sum(), *shares, np.median(abs(ours - theirs)[own]))


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("--avian", type=Path, metavar="FILE", help="true gene trees")
    parser.add_argument("--avian-genes", type=int, default=25, help="at each of four lengths")
    parser.add_argument("--replicates", type=int, default=5, help="of each A-200 condition")
    parser.add_argument("--seed", type=int, default=2016)
    options = Namespace(genes=1, **vars(parser.parse_args()))
    print_row("data", "from", "branches", "true", "true_by_iqtree", "median_difference")
    report("A-200", [genes[0] for ils in HEIGHTS for genes in a200_replicates(ils, options)])
    if options.avian:
        report(
            "avian", [g for sites in (1500, 1000, 500, 250) for g in avian_genes(sites, options)]
        )


if __name__ == "__main__":
    main()
