"""The averages over genes by which real and simulated gene trees are compared."""

from typing import NamedTuple

import numpy as np

from localpp.base.arrays import Array
from localpp.calibration.templates import Templates
from localpp.counting.frequencies import quartet_frequencies
from localpp.genes.gene_set import Genes
from localpp.trees.edges import Edges

_TINY = 1e-300


class Measures(NamedTuple):
    """What each gene shows of each edge; NaN where it lacks one of the groups around it."""

    shares: Array  # [gene, branch, topology], with unresolved quartets split evenly
    contrasts: Array  # [gene, edge], as if the gene had the typical rate
    weights: Array  # of each gene
    concordance: float  # how often a gene has the whole of a branch's split, if it could

    @classmethod
    def of(
        cls, genes: Genes, contrasts: Array, edges: Edges, templates: Templates, threads: int
    ) -> "Measures":
        counts = quartet_frequencies(edges.tree, edges.branches, genes, "gene", True, threads)
        assert counts.per_gene is not None
        assert counts.concordance is not None
        concordant, decisive = counts.concordance
        shares = counts.per_gene + (1 - counts.per_gene.sum(axis=2, keepdims=True)) / 3
        concordance = concordant[:, 0].sum() / max(decisive.sum(), 1)
        return cls(shares, contrasts / templates.rates[:, None], templates.weights, concordance)

    @property
    def excess(self) -> Array:
        """Of the first topology over the others: 1 - exp(-length), in true gene trees."""
        excess: Array = (3 * self.shares[:, :, 0] - 1) / 2
        return excess

    @property
    def imbalance(self) -> Array:
        return self.shares[:, :, 1] - self.shares[:, :, 2]

    def mean(self, values: Array) -> Array:
        """Of each column of `values`, which has a row for each gene; 0 if no gene has a value."""
        weights = self._weights_of(values)
        means: Array = (weights * np.nan_to_num(values)).sum(axis=0)
        return means

    def covariance(self, one: Array, other: Array) -> Array:
        return self.mean((one - self.mean(one)) * (other - self.mean(other)))

    def effective_genes(self, values: Array) -> Array:
        squares = (self._weights_of(values) ** 2).sum(axis=0)
        return np.where(squares > 0, 1 / (squares + _TINY), 0)

    def variance_of_mean(self, values: Array) -> Array:
        freedom = np.maximum(self.effective_genes(values) - 1, 1)
        variances: Array = self.covariance(values, values) / freedom
        return variances

    def _weights_of(self, values: Array) -> Array:
        weights = self.weights[:, None] * np.isfinite(values)
        shares: Array = weights / (weights.sum(axis=0) + _TINY)
        return shares

    def scatter(self, edges: Edges) -> float:
        """The squared relative spread of terminal edges among genes, robust to a few outliers."""
        terminal = self.contrasts[:, edges.terminal]
        means = self.mean(terminal)
        return float(np.pi / 2 * (self.mean(abs(terminal - means)).sum() / means.sum()) ** 2)
