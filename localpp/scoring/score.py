"""Scoring a species tree on genes."""

from collections.abc import Sequence

import numpy as np

from localpp.base.options import Options
from localpp.base.parallel import thread_count
from localpp.counting.frequencies import quartet_frequencies
from localpp.genes.gene_set import Genes
from localpp.genes.species import NameIndex, outgroup_taxa
from localpp.scoring.values import BranchValues
from localpp.statistics.prior import estimate_prior_rate
from localpp.trees.branches import internal_branches
from localpp.trees.tree import Tree


def rerooted(tree: Tree, genes: Genes, outgroup: str | Sequence[str]) -> tuple[Tree, Genes]:
    """As they are, if there is no outgroup."""
    if not outgroup:
        return tree, genes
    rooted = tree.rooted_on(outgroup_taxa(tree, outgroup))
    leaves = np.array(NameIndex(rooted.taxa).find_all(tree.taxa))
    return rooted, genes._replace(species=leaves[genes.species])


def score_tree(tree: Tree, genes: Genes, options: Options) -> BranchValues:
    tree, genes = rerooted(tree, genes, options["outgroup"])
    branches, threads = internal_branches(tree), thread_count(options["threads"])
    counts = quartet_frequencies(
        tree, branches, genes, options["normalization"], options["per_gene"], threads
    )
    for gene_counts in (counts.internal, *counts.terminal.values(), *(counts.concordance or ())):
        gene_counts /= options["gene_repeats"]
    samples: list[list[str]] = [[] for _ in tree.taxa]
    for name, leaf in zip(genes.trees.taxa, genes.species.tolist(), strict=True):
        samples[leaf].append(name)
    rate = options["prior_rate"]
    if rate == "auto":
        rate = estimate_prior_rate(counts.internal)
    return BranchValues(
        tree,
        branches,
        counts,
        samples,
        genes.trees.names,
        rate,
        options["length_estimate"],
        families=genes.families,
        is_rooted=bool(options["outgroup"]),
    )
