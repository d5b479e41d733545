"""Scoring a species tree on genes."""

from collections.abc import Sequence

import numpy as np

from localpp.base.options import Options
from localpp.base.parallel import thread_count
from localpp.counting.frequencies import quartet_frequencies
from localpp.genes.gene_set import Genes
from localpp.genes.species import NameIndex, outgroup_taxa
from localpp.scoring.columns import gene_concordance
from localpp.scoring.table import BranchTable, frequency_columns
from localpp.statistics.posterior import coalescent_length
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


def score_tree(tree: Tree, genes: Genes, options: Options) -> BranchTable:
    tree, genes = rerooted(tree, genes, options["outgroup"])
    branches, threads = internal_branches(tree), thread_count(options["threads"])
    counts = quartet_frequencies(
        tree, branches, genes, options["normalization"], options["per_gene"], threads
    )
    for gene_counts in (counts.internal, *counts.terminal.values(), *(counts.concordance or ())):
        gene_counts /= options["gene_repeats"]
    samples: dict[str, list[str]] = {}
    for name, leaf in zip(genes.trees.taxa, genes.species.tolist(), strict=True):
        samples.setdefault(tree.taxa[leaf], []).append(name)
    rate, estimate = options["prior_rate"], options["length_estimate"]
    if rate == "auto":
        rate = estimate_prior_rate(counts.internal)
    terminal = {
        tree.name(leaf): float(coalescent_length(own, prior_rate=rate, estimate=estimate))
        for leaf, own in counts.terminal.items()
    }
    table = BranchTable(
        tree,
        branches,
        frequency_columns(counts.internal),
        rate,
        estimate,
        terminal={"coalescent": terminal},
        is_rooted=bool(options["outgroup"]),
        samples={taxon: own for taxon, own in samples.items() if own != [taxon]},
        gene_count=len(genes.trees),
        quartet_score=counts.agreeing_quartets,
        resolved_quartets=counts.resolved_quartets,
        gene_names=genes.trees.names,
        per_gene=counts.per_gene,
        families=genes.families,
    )
    if counts.concordance:
        table = table.with_columns(gene_concordance(*counts.concordance, table.is_resolved))
    return table.with_branch_warnings()
