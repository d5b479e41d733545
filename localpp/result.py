"""A scored species tree."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

from localpp.counting.frequencies import Frequencies
from localpp.jit import Array
from localpp.output import annotation
from localpp.statistics.posterior import LengthEstimate, coalescent_length, local_posterior
from localpp.trees.branches import Branch, branch_ids
from localpp.trees.tree import Tree

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False, repr=False)
class BranchValues:
    """Everything known about a tree's branches. The arrays have a row for each of `branches`."""

    tree: Tree
    branches: list[Branch]
    counts: Frequencies
    samples: list[list[str]]  # of each leaf, in the order of `tree.taxa`
    gene_names: tuple[str, ...]
    prior_rate: float
    length_estimate: LengthEstimate

    @property
    def frequencies(self) -> Array:
        return self.counts.internal

    @cached_property
    def effective_genes(self) -> Array:
        totals: Array = self.frequencies.sum(axis=1)
        return totals

    @cached_property
    def has_values(self) -> Array:
        """False beside a polytomy and where no gene informs the branch. Such rows mean nothing."""
        return self.effective_genes > 1e-12

    @cached_property
    def quartet_support(self) -> Array:
        shares: Array = self.frequencies / (self.effective_genes + ~self.has_values)[:, None]
        return shares

    @cached_property
    def posteriors(self) -> Array:
        return local_posterior(self.frequencies, prior_rate=self.prior_rate)

    @cached_property
    def lengths(self) -> Array:
        return self.length_from(self.frequencies)

    def length_from(self, frequencies: Array) -> Array:
        return coalescent_length(
            frequencies, prior_rate=self.prior_rate, estimate=self.length_estimate
        )

    @cached_property
    def ids(self) -> list[str]:
        return branch_ids(self.tree, self.branches)

    @cached_property
    def row_of_node(self) -> dict[int, int]:
        """The row of the branch above each node, for the branches that have values."""
        return {
            node: row
            for row, branch in enumerate(self.branches)
            if self.has_values[row]
            for node in (branch.node, branch.twin)
        }


class ScoredTree:
    """What `score` and `infer` return: a species tree with values on its branches."""

    def __init__(self, values: BranchValues) -> None:
        self._values = values

    def __repr__(self) -> str:
        taxa, genes = len(self._values.tree.taxa), len(self._values.gene_names)
        return f"<ScoredTree of {taxa:,} taxa from {genes:,} genes>"

    @property
    def prior_rate(self) -> float:
        """The λ that was used: the estimate, if `auto` was asked for."""
        return self._values.prior_rate

    @property
    def quartet_score(self) -> int | None:
        """The gene-tree quartets that the species tree shares; None if it has a polytomy."""
        return self._values.counts.agreeing_quartets

    @property
    def normalized_quartet_score(self) -> float | None:
        """`quartet_score` as a share of the quartets that the gene trees resolve."""
        resolved = self._values.counts.resolved_quartets
        return None if self.quartet_score is None or not resolved else self.quartet_score / resolved

    @property
    def warnings(self) -> list[str]:
        """What a reader should know before trusting some of the branches."""
        from localpp.output.cautions import caution_messages

        return caution_messages(self._values)

    def to_dataframe(self) -> pd.DataFrame:
        """A row for each internal branch."""
        from localpp.output.table import branch_table

        return branch_table(self._values)

    def per_gene(self) -> pd.DataFrame:
        """A row for each gene and each branch that it informs. Needs `per_gene=True`."""
        from localpp.output.table import gene_table

        return gene_table(self._values)

    def to_newick(self, annotation_level: int = 3, *, terminal_length: float | None = None) -> str:
        """The tree with the labels of ASTRAL's `-t`, and a placeholder for unknown lengths."""
        return annotation.newick(self._values, annotation_level, terminal_length)

    def to_nexus(self, *, terminal_length: float | None = None) -> str:
        """The tree with every value as a field that FigTree and ggtree read."""
        from localpp.output.nexus import nexus

        return nexus([self._values], terminal_length)

    def to_dendropy(self) -> Any:
        """A DendroPy `Tree` whose nodes carry the fields of `to_nexus` as annotations."""
        from localpp.output.nexus import dendropy_tree

        return dendropy_tree(self._values)


def branch_values(scored: ScoredTree) -> BranchValues:
    """The arrays behind a result, for the command line and the benchmark."""
    return scored._values
