"""Measures as sums over replicates, which makes intervals and paired comparisons uniform."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from evaluation.trees.arrays import Array


def ratio(sums: Array) -> Array:
    """The first sum over the second; NaN where the second is zero."""
    above, below = sums[..., 0], sums[..., 1]
    quotient: Array = above / np.where(below > 0, below, np.nan)
    return quotient


def percent(sums: Array) -> Array:
    return 100 * ratio(sums)


def root_mean(sums: Array) -> Array:
    roots: Array = np.sqrt(ratio(sums))
    return roots


class Tally(NamedTuple):
    replicates: Array  # their numbers, ascending
    sums: Array  # a row for each
    reduce: Callable[[Array], Array]  # from totals, along the last axis, to the measure
    is_share: bool = False  # a percentage of the things that `sizes` counts
    is_signed: bool = False  # it may be below zero
    size_column: int = 1

    @property
    def value(self) -> float:
        return float(self.reduce(self.sums.sum(axis=0)))

    @property
    def sizes(self) -> Array:
        """How many things each replicate has to measure."""
        return self.sums[:, self.size_column]

    def without_each(self) -> Array:
        """The value with one replicate left out, for each in turn."""
        return self.reduce(self.sums.sum(axis=0) - self.sums)

    def only(self, kept: Array) -> "Tally":
        return self._replace(replicates=self.replicates[kept], sums=self.sums[kept])

    def shared_with(self, other: "Tally") -> "Tally":
        return self.only(np.isin(self.replicates, other.replicates))


def share_tally(replicates: Array, hits: Array, trials: Array) -> Tally:
    return Tally(replicates, np.column_stack([hits, trials]).astype(float), percent, is_share=True)
