"""Giving a scored species tree its lengths in substitutions."""

from dataclasses import replace

import numpy as np

from localpp.base.arrays import Array
from localpp.base.errors import InputError, counted, listing, log
from localpp.base.limits import MAX_SPECIES_WITH_SUBSTITUTIONS
from localpp.counting.contrasts import paths
from localpp.counting.frequencies import quartet_frequencies
from localpp.genes.gene_set import Genes
from localpp.scoring.columns import SUBSTITUTIONS
from localpp.scoring.table import BranchTable, terminal_lengths
from localpp.statistics.substitutions import Lengths, substitution_lengths
from localpp.trees.edges import Edges, binary
from localpp.trees.edit import with_quartets


def _estimated(
    edges: Edges, is_resolved: Array, genes: Genes, sites: float, threads: int
) -> Lengths:
    genes = genes.single_copy()
    genes = genes._replace(trees=with_quartets(genes.trees))
    shares = quartet_frequencies(edges.tree, edges.branches, genes, "gene", True, threads).per_gene
    assert shares is not None
    discordance = shares[:, :, 1:].sum(axis=2)
    return substitution_lengths(
        edges, paths(genes, edges, threads), discordance, is_resolved, sites
    )


def with_substitutions(table: BranchTable, genes: Genes, sites: float, threads: int) -> BranchTable:
    """`genes` are matched to the rooted tree of `table`, and neither collapsed nor weighted."""
    tree = table.tree
    if len(tree.taxa) > MAX_SPECIES_WITH_SUBSTITUTIONS:
        raise InputError(
            f"lengths in substitutions take at most {MAX_SPECIES_WITH_SUBSTITUTIONS:,} species"
        )
    edges = Edges.of(binary(tree))
    node_of = {span: node for node, span in enumerate(edges.tree.leaf_range)}
    nodes = [node_of[span] for span in tree.leaf_range[:-1]]
    resolved = [nodes[branch.node] for branch in table.branches if branch.groups]
    found = _estimated(edges, np.isin(edges.node[edges.internal], resolved), genes, sites, threads)
    unconstrained, positive = (edges.spread(lengths, 0.5)[nodes] for lengths in found)
    names = {b.node: name for b, name in zip(table.branches, table.ids, strict=True)}
    names |= {node: tree.name(node) for node, below in enumerate(tree.children) if not below}
    if negative := [f"{names[n]} ({unconstrained[n]:.2g})" for n in names if unconstrained[n] < 0]:
        warning = (
            f"{counted(len(negative), 'length')} in substitutions came out negative, and so "
            f"cannot be told from zero: {listing(negative, len(negative))}. "
            "Each is written as its median above zero"
        )
        log.warning(warning)
        table = table.with_warnings([warning])
    internal = np.array([positive[list({b.node, b.twin})].sum() for b in table.branches], float)
    terminal = {**table.terminal, "substitutions": terminal_lengths(tree, positive.tolist())}
    return replace(table, terminal=terminal).with_columns(SUBSTITUTIONS.filled([internal]))
