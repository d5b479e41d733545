"""Measures as sums over replicates, which makes intervals and paired comparisons uniform.

Branches of one replicate are not independent, so intervals resample whole replicates.
"""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np

from localpp.compiling.jit import Array

_RESAMPLES = 1000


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


class Estimate(NamedTuple):
    value: float
    ci_low: float
    ci_high: float
    replicates: int


@cache
def _weights(replicates: int, stream: int) -> Array:
    rng = np.random.default_rng([replicates, stream])
    return rng.multinomial(replicates, np.full(replicates, 1 / replicates), _RESAMPLES).astype(
        float
    )


def _estimate(value: float, resampled: Array, replicates: int) -> Estimate:
    defined = resampled[~np.isnan(resampled)]
    has_interval = replicates > 1 and len(defined)
    low, high = np.quantile(defined, [0.025, 0.975]) if has_interval else (np.nan, np.nan)
    return Estimate(value, float(low), float(high), replicates)


class Tally(NamedTuple):
    replicates: Array  # their numbers, ascending
    sums: Array  # a row for each
    reduce: Callable[[Array], Array]  # from totals, along the last axis, to the measure

    @property
    def value(self) -> float:
        return float(self.reduce(self.sums.sum(axis=0)))

    def resampled(self, stream: int = 0) -> Array:
        return self.reduce(_weights(len(self.sums), stream) @ self.sums)

    def estimate(self) -> Estimate:
        return _estimate(self.value, self.resampled(), len(self.sums))

    def without_each(self) -> Array:
        """The value with one replicate left out, for each in turn."""
        return self.reduce(self.sums.sum(axis=0) - self.sums)

    def shared_with(self, other: "Tally") -> "Tally":
        kept = np.isin(self.replicates, other.replicates)
        return self._replace(replicates=self.replicates[kept], sums=self.sums[kept])


def difference(before: Tally, after: Tally, paired: bool) -> Estimate:
    """`after` less `before`; if paired, on the replicates that both have."""
    if paired:
        before, after = before.shared_with(after), after.shared_with(before)
    if not len(before.sums):
        return Estimate(np.nan, np.nan, np.nan, 0)
    change = after.resampled(0 if paired else 1) - before.resampled()
    return _estimate(after.value - before.value, change, min(len(before.sums), len(after.sums)))
