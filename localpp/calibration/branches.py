"""What a fit says about each branch."""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from localpp.calibration.rounds import Fit
from localpp.compiling.jit import Array

# Errors of the simulated asymmetry: shares of itself, and of the discordance that error causes.
_ASYMMETRY_ERROR, _DISCORDANCE_ERROR = 0.3, 0.05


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


def _z_scores(fit: Fit, per_gene: Array, expected: Array, more_variance: Array) -> Array:
    # One gene's worth of variance is added, for branches where nearly all genes agree.
    genes = np.maximum(fit.real.effective_genes(per_gene), 1)
    variance = fit.real.variance_of_mean(per_gene) + 1 / genes**2 + more_variance
    scores: Array = (fit.real.mean(per_gene) - expected) / np.sqrt(variance)
    return scores


def _asymmetry_p(fit: Fit, discordance_error: Array) -> Array:
    expected = fit.effects.imbalance
    doubt = (_ASYMMETRY_ERROR * expected) ** 2 + (_DISCORDANCE_ERROR * discordance_error) ** 2
    scores = _z_scores(fit, fit.real.imbalance, expected, doubt + fit.effects.imbalance_variance)
    p_values: Array = 2 * ndtr(-abs(scores))
    return p_values


def _rival_p(fit: Fit) -> Array:
    shares, zeros = fit.real.shares, np.zeros(fit.real.shares.shape[1])
    leads = [_z_scores(fit, shares[:, :, 0] - shares[:, :, k], zeros, zeros) for k in (1, 2)]
    p_values: Array = np.minimum(2 * ndtr(np.minimum(*leads)), 1)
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
    asymmetry_p = _asymmetry_p(fit, from_error)
    return Estimates(
        length, low, high, is_lower_bound, from_ils, from_error, asymmetry_p, _rival_p(fit)
    )


def tilt(fit: Fit) -> float:
    """By how much of the quartets error alone may favour one topology of a short branch.

    Without error the two alternatives are equally frequent, so their difference in the simulation
    is all tilt. This is twice its root mean square over the shorter half of the branches.
    """
    lengths = fit.model.branch_lengths
    squares = fit.effects.imbalance**2 - fit.effects.imbalance_variance
    return float(2 * np.sqrt(max(squares[lengths <= np.median(lengths)].mean(), 0)))
