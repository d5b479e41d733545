"""Quartet frequencies around every branch of a species tree."""

from typing import NamedTuple

import numpy as np

from localpp.base.arrays import Array
from localpp.base.options import Normalization
from localpp.base.parallel import chunks, map_in_order
from localpp.counting.families import agreeing_classes, family_sums
from localpp.counting.family_joins import resolved_classes
from localpp.counting.layout import Layout
from localpp.counting.restricted import count_genes
from localpp.counting.sums import CONCORDANT, COUNTS, DECISIVE, SHARES, SQUARES, SUM_COLUMNS
from localpp.genes.gene_set import Genes
from localpp.trees.branches import Branch
from localpp.trees.tree import Tree


class Concordance(NamedTuple):
    """Counts of genes, whatever their weights (Minh et al. 2020)."""

    concordant: Array  # for each branch and topology, the gene trees that have it as a branch
    decisive: Array  # for each branch, those with a leaf in each of the four groups around it


class Frequencies(NamedTuple):
    internal: Array  # f1, f2, f3 of each branch; zeros beside a polytomy
    terminal: dict[int, Array]  # the same for each leaf that has several samples
    per_gene: Array | None  # gene, branch, topology; NaN where the gene has no quartet there
    agreeing_quartets: int | None  # None if the species tree has a polytomy
    resolved_quartets: int
    concordance: Concordance | None = None


def _normalized(sums: Array, normalization: Normalization) -> Array:
    if normalization == "gene":
        return sums[:, SHARES : SHARES + 3]
    counts = sums[:, COUNTS : COUNTS + 3]
    totals = counts.sum(axis=1)
    genes = sums[:, DECISIVE]
    if normalization == "wastral":  # Kish's effective sample size of the genes' total weights
        genes = totals**2 / np.where(sums[:, SQUARES] > 0, sums[:, SQUARES], 1)
    pooled: Array = genes[:, None] * counts / np.where(totals > 0, totals, 1)[:, None]
    return pooled


def quartet_frequencies(
    tree: Tree,
    branches: list[Branch],
    genes: Genes,
    normalization: Normalization,
    keep_per_gene: bool,
    threads: int,
) -> Frequencies:
    """If the genes have weights, internal branches count each quartet by its weight."""
    if genes.families:
        return _family_frequencies(tree, branches, genes, normalization, keep_per_gene, threads)
    layout, trees, weights = Layout(tree), genes.trees, genes.weights
    rank, clades = layout.rank[genes.species], layout.clades
    shares = np.full((len(trees), len(clades.first) * keep_per_gene, 3), np.nan)

    def count(chunk: tuple[int, int]) -> tuple[Array, Array, Array]:
        first, end = chunk
        offsets, out = trees.offsets[first : end + 1], shares[first:end]
        sums, scores = count_genes(trees.nodes, offsets, rank, clades, out)
        if weights is None:
            return sums, sums, scores
        from localpp.counting.weighted import count_weighted_genes

        return sums, count_weighted_genes(trees.nodes, offsets, weights, rank, clades, out), scores

    unweighted, weighted = np.zeros((2, len(clades.first), SUM_COLUMNS))
    totals = np.zeros(2, object)  # Python integers: sums over genes may pass 64 bits
    for parts in map_in_order(count, chunks(len(trees)), threads, "Counting quartets"):
        unweighted += parts[0]
        weighted += parts[1]
        totals += parts[2].astype(object).sum(axis=0)

    # The root's row is always empty, so it stands for the branches beside a polytomy.
    places = [layout.row_and_order(b) if b.groups else (0, (0, 1, 2)) for b in branches]
    rows = np.array([row for row, _ in places], np.int64).reshape(-1, 1)
    columns = np.array([order for _, order in places], np.int64).reshape(-1, 3)
    return Frequencies(
        _normalized(weighted, normalization)[rows, columns],
        _terminal_frequencies(tree, layout, genes, unweighted),
        shares[:, rows, columns] if keep_per_gene else None,
        None if layout.polytomies else totals[0],
        totals[1],
        Concordance(unweighted[rows, CONCORDANT + columns], unweighted[rows[:, 0], DECISIVE]),
    )


def _family_frequencies(
    tree: Tree,
    branches: list[Branch],
    genes: Genes,
    normalization: Normalization,
    keep_per_gene: bool,
    threads: int,
) -> Frequencies:
    families = genes.families
    assert families is not None
    shares = np.full((len(genes.trees), len(branches), 3), np.nan) if keep_per_gene else None
    sums = family_sums(tree, branches, families, genes.species, shares, threads)
    return Frequencies(
        _normalized(sums, normalization),
        {},
        shares,
        agreeing_classes(tree, families, genes.species, threads),
        resolved_classes(families),
        Concordance(sums[:, CONCORDANT : CONCORDANT + 3], sums[:, DECISIVE]),
    )


def _terminal_frequencies(
    tree: Tree, layout: Layout, genes: Genes, sums: Array
) -> dict[int, Array]:
    samples = np.bincount(genes.species, minlength=len(tree.taxa))
    if samples.max() < 2:
        return {}
    terminal = {}
    for leaf, others in enumerate(tree.neighbours()[:-1]):
        count = samples[tree.leaf_range[leaf][0]]
        if len(others) == 1 and count > 1 and others[0] not in layout.polytomies:
            terminal[leaf] = sums[layout.leaf_row(leaf), SHARES : SHARES + 3] / count
    return {leaf: frequencies for leaf, frequencies in terminal.items() if frequencies.any()}
