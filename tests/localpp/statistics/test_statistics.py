"""Posteriors, lengths and tests against the paper, mpmath, SciPy and enumeration."""

import math

import mpmath
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import localpp
from localpp import InputError, coalescent_length, genes_needed, local_posterior
from localpp.statistics.hypotheses import asymmetry_p_values, holm_adjusted, polytomy_p_values
from localpp.statistics.posterior import length_interval
from localpp.statistics.power import resolution_probability
from localpp.statistics.prior import estimate_prior_rate


@pytest.mark.parametrize(
    ("counts", "expected"),
    [
        ((20, 15, 15), 0.661),
        ((80, 60, 60), 0.930),
        ((200, 150, 150), 0.997),
        ((80, 90, 30), 0.0190),
    ],
)
def test_the_papers_worked_examples(counts, expected):
    assert float(f"{local_posterior(counts)[0]:.3g}") == expected


@pytest.mark.parametrize("rate", [0.01, 0.5, 7])
@pytest.mark.parametrize(
    "counts", [(1, 0, 0), (3.5, 2.25, 0.1), (400, 20, 30), (30, 900, 70), (5, 5, 5)]
)
def test_posteriors_match_mpmath_far_into_the_tails(counts, rate):
    with mpmath.workdps(60):
        weights = [
            mpmath.mpf(2) ** z
            * mpmath.betainc(sum(counts) - z + 2 * rate, z + 1, 0, mpmath.mpf(2) / 3)
            for z in counts
        ]
        expected = [float(weight / sum(weights)) for weight in weights]
    assert local_posterior(counts, prior_rate=rate) == pytest.approx(expected, rel=1e-9, abs=1e-305)


def density(length, agreeing, genes, rate):
    other = mpmath.exp(-length) / 3
    return (
        (1 - 2 * other) ** agreeing * other ** (genes - agreeing) * mpmath.exp(-2 * rate * length)
    )


@pytest.mark.parametrize(("estimate", "rate"), [("map", 0.5), ("map", 3), ("ml", 0)])
@pytest.mark.parametrize("counts", [(30, 6, 4), (10, 20, 20)])
def test_lengths_maximise_their_densities(counts, estimate, rate):
    best = max(np.linspace(0, 2, 2001), key=lambda d: density(d, counts[0], sum(counts), rate))
    found = coalescent_length(counts, prior_rate=rate or 0.5, estimate=estimate)
    assert found == pytest.approx(best, abs=1e-3)


@pytest.mark.parametrize("counts", [(30, 6, 4), (5, 9, 8), (12, 0, 0)])
def test_the_length_interval_cuts_off_each_tail(counts):
    def mass(end):
        with mpmath.workdps(40):
            points = mpmath.linspace(0, end, 30)
            return mpmath.quad(lambda d: density(d, counts[0], sum(counts), 0.5), points)

    low, high = (float(end[0]) for end in length_interval(np.array([counts], float), 0.5))
    assert [float(mass(end) / mass(40)) for end in (low, high)] == pytest.approx(
        [0.025, 0.975], rel=1e-4
    )


@settings(derandomize=True, deadline=None, database=None)
@given(st.tuples(*[st.floats(0, 1e6)] * 3), st.floats(0, 100))
def test_values_are_finite_and_ordered(counts, rate):
    posteriors = local_posterior(counts, prior_rate=rate)
    assert posteriors.sum() == pytest.approx(1)
    assert posteriors[np.argmax(counts)] == pytest.approx(posteriors.max())
    assert 0 <= coalescent_length(counts, prior_rate=rate) < math.inf


@pytest.mark.parametrize("counts", [(1, 2), (1, -1, 0), (1, math.nan, 0)])
def test_bad_frequencies_are_refused(counts):
    with pytest.raises(InputError, match="three finite numbers"):
        local_posterior(counts)


def test_p_values_match_scipy():
    counts = np.array([[30, 20, 10], [50, 8, 8], [9, 0, 12], [40, 0, 0]])
    assert polytomy_p_values(counts) == pytest.approx(stats.chisquare(counts, axis=1).pvalue)
    exact = [stats.binomtest(a, a + b).pvalue if a + b else 1 for _, a, b in counts]
    assert asymmetry_p_values(counts) == pytest.approx(exact)
    assert holm_adjusted(np.array([0.04, 0.01, 0.03, 0.6])) == pytest.approx(
        [0.09, 0.04, 0.09, 0.6]
    )


@pytest.mark.parametrize("rate", [0.2, 4])
def test_the_prior_rate_is_recovered(rate):
    rng = np.random.default_rng(1)
    other = np.exp(-rng.exponential(1 / (2 * rate), 3000)) / 3
    counts = rng.multinomial(100, np.column_stack([1 - 2 * other, other, other]))
    assert estimate_prior_rate(counts.astype(float)) == pytest.approx(rate, rel=0.07)


def test_a_rate_at_its_bound_draws_a_warning(caplog):
    assert estimate_prior_rate(np.full((10, 3), 7.0)) == 100
    assert "too little signal" in caplog.text


@pytest.mark.parametrize(
    ("length", "genes", "target"), [(0.3, 40, 0.95), (1, 7, 0.8), (0.05, 60, 0.5)]
)
def test_power_matches_enumeration(length, genes, target):
    outcomes = np.array(
        [(a, b, genes - a - b) for a in range(genes + 1) for b in range(genes + 1 - a)]
    )
    other = math.exp(-length) / 3
    chances = stats.multinomial(genes, [1 - 2 * other, other, other]).pmf(outcomes)
    expected = chances[local_posterior(outcomes)[:, 0] >= target].sum()
    assert resolution_probability(length, genes, target) == pytest.approx(expected)


def test_genes_needed_is_where_the_chance_is_reached():
    needed = genes_needed(0.1, posterior=0.99, probability=0.8)
    assert (
        resolution_probability(0.1, needed - 1, 0.99)
        < 0.8
        <= resolution_probability(0.1, needed, 0.99)
    )
    assert genes_needed(0) is None


def test_a_tie_has_no_length_whatever_the_rounding():
    assert localpp.coalescent_length([0.1 + 0.2, 0.3, 0.3], estimate="ml") == 0
    assert localpp.coalescent_length([17 + 4e-15, 16.5, 16.5]) == 0
