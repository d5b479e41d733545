"""The values of a species tree's branches, which all follow from their quartet frequencies."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from localpp.base.arrays import Array
from localpp.base.options import LengthEstimate
from localpp.counting.frequencies import Frequencies
from localpp.genes.families import Families
from localpp.statistics.posterior import coalescent_length, local_posterior
from localpp.trees.branches import Branch, branch_ids
from localpp.trees.tree import Tree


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
    # Further columns and remarks, of a tree that was corrected for gene tree error.
    calibrated: Mapping[str, Array] = field(default_factory=dict)
    remarks: Mapping[str, Array] = field(default_factory=dict)
    constraint_cost: float = 0
    families: Families | None = None
    substitutions: Array | None = None  # above each node but the root, whose edges share theirs
    is_rooted: bool = False  # on an outgroup that the user named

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

    @property
    def best_lengths(self) -> Array:
        """Those that a written or drawn tree has."""
        return self.calibrated.get("length_calibrated", self.lengths)

    @cached_property
    def further(self) -> dict[str, Array]:
        """The columns that only some commands and options give."""
        if self.substitutions is None:
            return dict(self.calibrated)
        lengths = [self.substitutions[list({b.node, b.twin})].sum() for b in self.branches]
        return {**self.calibrated, "length_substitutions": np.array(lengths, float)}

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
