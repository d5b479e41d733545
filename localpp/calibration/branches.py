"""What a fit says about each branch."""

from typing import NamedTuple

import numpy as np
from scipy.special import stdtr

from localpp.base.arrays import Array
from localpp.calibration.rounds import Fit

# Errors of the simulated asymmetry: shares of itself, and of the discordance that error causes.
_ASYMMETRY_ERROR, _DISCORDANCE_ERROR = 0.3, 0.05
_FREEDOM = 15  # of the tests' t distribution, since those errors are now and then much larger


class Estimates(NamedTuple):
    """For each internal branch of the fitted tree."""

    length: Array
    low: Array
    high: Array
    is_lower_bound: Array  # discordance sets no upper end, so the substitution rate does
    discordance_ils: Array
    discordance_error: Array
    asymmetry_p: Array  # not yet corrected for the number of branches
    rival_p: Array  # small where another topology is clearly more frequent than the branch


def _score(fit: Fit, per_gene: Array, expected: Array, noise: Array, from_error: Array) -> Array:
    """How many standard errors the real mean lies above what the simulation, with `noise`, gave."""
    # One gene's worth of variance is added, for branches where nearly all genes agree.
    genes = np.maximum(fit.real.effective_genes(per_gene), 1)
    doubt = (_ASYMMETRY_ERROR * expected) ** 2 + (_DISCORDANCE_ERROR * from_error) ** 2
    variance = fit.real.variance_of_mean(per_gene) + 1 / genes**2 + noise + doubt
    scores: Array = (fit.real.mean(per_gene) - expected) / np.sqrt(variance)
    return scores


def _asymmetry_p(fit: Fit, from_error: Array) -> Array:
    expected, noise = fit.effects.imbalance, fit.effects.imbalance_variance
    scores = _score(fit, fit.real.imbalance, expected, noise, from_error)
    p_values: Array = 2 * stdtr(_FREEDOM, -abs(scores))
    return p_values


def _rival_p(fit: Fit, from_error: Array) -> Array:
    """Biased error can put a rival ahead of a true branch, so only a lead beyond that counts."""
    scores = []
    for rival in (1, 2):
        real, simulated = (
            m.shares[..., 0] - m.shares[..., rival] for m in (fit.real, fit.estimated)
        )
        expected = np.minimum(fit.estimated.mean(simulated), 0)
        noise = np.where(expected < 0, fit.estimated.variance_of_mean(simulated), 0)
        scores.append(_score(fit, real, expected, noise, from_error))
    p_values: Array = np.minimum(2 * stdtr(_FREEDOM, np.minimum(*scores)), 1)
    return p_values


def estimates_of(fit: Fit) -> Estimates:
    low, length, high = map(fit.posterior.quantile, (0.025, 0.5, 0.975))
    agreeing = fit.real.shares[:, :, 0]
    genes = np.maximum(np.isfinite(agreeing).sum(axis=0), 1)
    discordance = np.nansum(1 - agreeing, axis=0) / genes
    from_ils = np.minimum(2 / 3 * np.exp(-length), discordance)
    from_error = discordance - from_ils
    least_seen = np.maximum(np.sqrt(fit.real.variance_of_mean(agreeing)), 1 / genes)
    is_lower_bound = 2 / 3 * np.exp(-high) < least_seen
    tests = _asymmetry_p(fit, from_error), _rival_p(fit, from_error)
    return Estimates(length, low, high, is_lower_bound, from_ils, from_error, *tests)


def tilt(fit: Fit) -> float:
    """By how much of the quartets error alone may favour one topology of a short branch.

    Without error the two alternatives are equally frequent, so their difference in the simulation
    is all tilt. This is twice its root mean square over the shorter half of the branches.
    """
    lengths = fit.model.branch_lengths
    squares = fit.effects.imbalance**2 - fit.effects.imbalance_variance
    return float(2 * np.sqrt(max(squares[lengths <= np.median(lengths)].mean(), 0)))
