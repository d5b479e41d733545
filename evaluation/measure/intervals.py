"""95% intervals that hold their coverage from two replicates up. docs/results.md has the evidence.

The branches of one replicate are not independent, so the replicate is the unit: an interval is
Student's, on the jackknife's standard error. That alone fails for a rare event, which may not
differ between the replicates at hand. A share's interval then also holds Clopper and Pearson's.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import betaincinv, stdtrit

from evaluation.measure.tally import Tally
from evaluation.trees.arrays import Array

_TAIL = 0.025
# Replicates are far from normal: a few have much of the error. Their variance is then known less
# well than Student assumed. This is Satterthwaite's allowance for a kurtosis of 6.
_FREEDOM_A_REPLICATE = 0.4
# With fewer replicates, or with the rarer outcome seen less often, their spread is a poor guide.
_FEW_REPLICATES, _FEW_EVENTS = 5, 30


class Estimate(NamedTuple):
    value: float
    ci_low: float
    ci_high: float
    replicates: int


class Spread(NamedTuple):
    """Of an estimate. Without degrees of freedom it is unknown."""

    variance: float
    freedom: float

    @property
    def reach(self) -> float:
        freedom = _FREEDOM_A_REPLICATE * (self.freedom + 1)
        return float(stdtrit(freedom, 1 - _TAIL)) * math.sqrt(self.variance)


def _jackknife(without_each: Array) -> Spread:
    if len(without_each) < 2 or np.isnan(without_each).any():
        return Spread(math.nan, 0)
    return Spread(float((len(without_each) - 1) * np.var(without_each)), len(without_each) - 1)


def spread_of(tally: Tally) -> Spread:
    return _jackknife(tally.without_each()[tally.sizes > 0])


def spread_of_difference(before: Tally, after: Tally, paired: bool) -> Spread:
    """If paired, the two must have the same replicates. If not, the freedom is Welch's."""
    if paired:
        tells = (before.sizes > 0) | (after.sizes > 0)
        return _jackknife((after.without_each() - before.without_each())[tells])
    spreads = spread_of(before), spread_of(after)
    variance, fewest = sum(s.variance for s in spreads), min(s.freedom for s in spreads)
    if not variance > 0:
        return Spread(variance, fewest)
    return Spread(variance, variance**2 / sum(s.variance**2 / s.freedom for s in spreads))


def _exact_bounds(tally: Tally) -> tuple[float, float]:
    """Clopper and Pearson's on the pooled counts, if this is a share that needs them."""
    value, trials = tally.value, tally.sizes.sum()
    hits = value / 100 * trials
    is_rare = min(hits, trials - hits) < _FEW_EVENTS
    if not tally.is_share or not (is_rare or np.count_nonzero(tally.sizes) < _FEW_REPLICATES):
        return value, value
    low = betaincinv(hits, trials - hits + 1, _TAIL) if hits > 1e-9 else 0
    high = betaincinv(hits + 1, trials - hits, 1 - _TAIL) if trials - hits > 1e-9 else 1
    return 100 * float(low), 100 * float(high)


def estimate(tally: Tally) -> Estimate:
    value, replicates = tally.value, len(tally.sums)
    if replicates < 2 or math.isnan(value):
        return Estimate(value, math.nan, math.nan, replicates)
    reach = spread_of(tally).reach
    low, high = value - reach, value + reach
    if tally.is_share:
        exact_low, exact_high = _exact_bounds(tally)
        low, high = max(np.fmin(low, exact_low), 0), min(np.fmax(high, exact_high), 100)
    elif not tally.is_signed:
        low = max(low, 0)
    return Estimate(value, float(low), float(high), replicates)


def _unseen_change(before: Tally, after: Tally) -> float:
    """How far cases too rare to have been seen could move a difference of shares, in points."""
    if not before.is_share:
        return 0
    trials = min(before.sizes.sum(), after.sizes.sum())
    unseen = 1 - _TAIL ** (1 / trials) if trials else math.nan
    return float(unseen * (100 + abs(after.value - before.value)))  # those might go the other way


def difference(before: Tally, after: Tally, paired: bool) -> Estimate:
    """`after` less `before`; if paired, on the replicates that both have."""
    if paired:
        before, after = before.shared_with(after), after.shared_with(before)
    if not len(before.sums) or not len(after.sums):
        return Estimate(math.nan, math.nan, math.nan, 0)
    change, replicates = after.value - before.value, min(len(before.sums), len(after.sums))
    reach = spread_of_difference(before, after, paired).reach + _unseen_change(before, after)
    low, high = change - reach, change + reach
    if before.is_share:
        low, high = np.clip([low, high], -100, 100).tolist()
    return Estimate(change, low, high, replicates)
