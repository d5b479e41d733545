"""Tests of two hypotheses about a branch: that it is a polytomy, and that there is no gene flow."""

import numpy as np

from localpp.base.arrays import Array

# The chi-squared approximation needs more than five genes expected for each topology.
POLYTOMY_TEST_MIN_GENES = 15


def polytomy_p_values(frequencies: Array) -> Array:
    """Chi-squared test of f1 = f2 = f3 (Sayyari and Mirarab 2018); NaN with too few genes."""
    genes = frequencies.sum(axis=1)
    expected = np.maximum(genes, 1)[:, None] / 3
    statistic = ((frequencies - expected) ** 2 / expected).sum(axis=1)
    return np.where(genes > POLYTOMY_TEST_MIN_GENES + 1e-9, np.exp(-statistic / 2), np.nan)


def asymmetry_p_values(frequencies: Array) -> Array:
    """Two-sided binomial test of f2 = f3, which the coalescent implies for a true branch."""
    from scipy.special import betainc

    fewer, more = np.sort(frequencies[:, 1:], axis=1).T
    return np.where(more > 0, np.minimum(1, 2 * betainc(np.maximum(more, 1e-9), fewer + 1, 0.5)), 1)


def holm_adjusted(p_values: Array) -> Array:
    """Holm's correction, which holds however the tests of neighbouring branches depend."""
    order = np.argsort(p_values)
    adjusted = np.empty(len(order))
    adjusted[order] = np.maximum.accumulate(p_values[order] * np.arange(len(order), 0, -1))
    capped: Array = np.minimum(adjusted, 1)
    return capped
