"""Intervals against theory, and their coverage in small samples from skewed populations."""

import math
from functools import partial

import numpy as np
import pytest
from scipy import stats

from benchmarks.intervals import coverage_and_width, one_change, one_value
from evaluation.measure.intervals import difference, estimate
from evaluation.measure.tally import Tally, ratio, root_mean, share_tally

NUMBERS = np.arange(2000)


def mean_of(values, reduce=ratio):
    return Tally(np.arange(len(values)), np.column_stack([values, np.ones(len(values))]), reduce)


def populations():
    """Like a benchmark's replicates: they differ by more than their branches explain."""
    rng = np.random.default_rng(1)
    trials = np.full(len(NUMBERS), 45)
    shares = {
        "precision": 1 - rng.gamma(1, 0.004, len(NUMBERS)),
        "recall": rng.beta(8, 2, len(NUMBERS)),
    }
    found = {n: share_tally(NUMBERS, rng.binomial(trials, p), trials) for n, p in shares.items()}
    found["flagged"] = share_tally(NUMBERS, rng.random(len(NUMBERS)) < 0.3, trials // 45)
    found["error"] = mean_of(rng.lognormal(-2, 0.6, len(NUMBERS)))
    found["rmse"] = mean_of(rng.lognormal(0, 0.9, len(NUMBERS)), root_mean)
    return found


@pytest.mark.parametrize("size", [2, 3, 5, 20])
@pytest.mark.parametrize(("name", "tally"), populations().items(), ids=populations())
def test_intervals_cover_without_being_needlessly_wide(name, tally, size):
    rng = np.random.default_rng(2)
    other = tally._replace(sums=rng.permutation(tally.sums))
    changes = (partial(one_change, tally, other, paired) for paired in (True, False))
    for sampler, truth in [(partial(one_value, tally), tally.value), *((c, 0) for c in changes)]:
        covered, width = coverage_and_width(sampler, truth, size, 1000, rng)
        assert covered >= 90
        has_few_events = name in ("precision", "flagged")  # so the exact bounds decide the width
        assert size < 20 or width < (4 if has_few_events else 2)


def test_many_replicates_give_the_normal_width_and_pairing_narrows_it():
    values = np.random.default_rng(1).normal(10, size=400)
    before, after = mean_of(values), mean_of(values + 1)
    _, low, high, _ = estimate(before)
    assert high - low == pytest.approx(2 * 1.96 * values.std() / 20, rel=0.02)
    assert difference(before, after, paired=True)[:3] == pytest.approx([1, 1, 1])
    _, unpaired_low, unpaired_high, _ = difference(before, after, paired=False)
    assert unpaired_high - unpaired_low == pytest.approx(math.sqrt(2) * (high - low), rel=0.02)


@pytest.mark.parametrize("hits", [0, 45])
def test_a_share_of_none_or_all_has_the_exact_binomial_interval(hits):
    tally = share_tally(np.arange(20), np.full(20, hits), np.full(20, 45))
    exact = stats.binomtest(20 * hits, 900).proportion_ci()
    assert estimate(tally)[1:3] == pytest.approx([100 * exact.low, 100 * exact.high])
    assert difference(tally, tally, paired=True).ci_high == pytest.approx(
        100 * (exact[1] - exact[0])
    )


def test_one_replicate_has_no_interval():
    tally = share_tally(np.arange(1), [3], [45])
    assert np.isnan([*estimate(tally)[1:3], *difference(tally, tally, paired=True)[1:3]]).all()
