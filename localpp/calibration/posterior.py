"""Each branch's length and rate, given the real gene trees and the effects of estimation.

A branch shows two things: its quartet share, and its contrast, which is its length times its rate.
Log rates have a t distribution around a typical one. That, their spread, and how far the real blur
differs from the simulated one are shared by all branches, and are integrated out on a grid.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import softmax

from localpp.base.arrays import Array
from localpp.calibration.effects import Effects
from localpp.calibration.response import LOG_CLARITIES, angle, expected_excess
from localpp.calibration.summary import Measures

LOG_LENGTHS = np.arange(-65, 61) / 10
_LENGTHS = np.exp(LOG_LENGTHS)
_RATE_STEPS = np.arange(-28, 29) / 10  # logarithms, from the last round's typical rate
_SPREADS = np.array([0.15, 0.22, 0.33, 0.5, 0.75, 1.1])  # of log rates among branches
_SPREAD_PRIOR = np.array([1, 2, 3, 3, 2, 1]) / 12
_BLUR_STEPS = np.arange(-4, 5) * 0.6  # in standard deviations of the doubt about the blur
_ANGLES = angle(expected_excess(_LENGTHS, np.exp(LOG_CLARITIES)[:, None]))  # [clarity, length]
_ANGLE_SLOPES = np.gradient(_ANGLES, LOG_CLARITIES, axis=0)
_OUTLIER = 6  # the degrees of freedom of the errors' t distribution
# No simulation is exact. These standard deviations allow for that, each as a share of its value.
_BLUR_ERROR, _CONTRAST_ERROR, _BIAS_ERROR = 0.15, 0.07, 0.3
_TAIL = 3  # the shape of the prior on lengths


class Observed(NamedTuple):
    """The real gene trees' averages for each branch, and their sampling errors."""

    genes: Array
    angle: Array
    angle_variance: Array
    contrast: Array
    contrast_variance: Array
    covariance: Array

    @classmethod
    def of(cls, real: Measures) -> "Observed":
        excess = real.excess
        contrasts = real.contrasts[:, : excess.shape[1]]
        genes, mean = real.effective_genes(excess), real.mean(excess)
        some = np.maximum(genes, 1)
        variance, contrast_variance = (
            real.covariance(excess, excess),
            real.covariance(contrasts, contrasts),
        )
        # A gene's share is an average over quartets, and varies less than a single quartet would.
        dispersion = (variance + 3 / some) / ((1 - mean) * (1 + 2 * mean) / 2 + 3 / some)
        correlation = real.covariance(excess, contrasts) / np.sqrt(
            variance * contrast_variance + 1e-300
        )
        correlation = np.clip(correlation, 0, 0.9) * some / (some + 10)
        of_angle = dispersion / (4 * some)
        of_contrast = (contrast_variance + 3 * np.median(contrast_variance) / some) / some
        covariance = correlation * np.sqrt(of_angle * of_contrast)
        return cls(genes, angle(mean), of_angle, real.mean(contrasts), of_contrast, covariance)


class Posterior(NamedTuple):
    lengths: Array  # [branch, LOG_LENGTHS]: probabilities
    rates: Array  # each branch's geometric mean
    rate: float  # the typical one

    def quantile(self, probability: float) -> Array:
        upper_ends = LOG_LENGTHS + 0.05
        logs = [np.interp(probability, np.cumsum(row), upper_ends) for row in self.lengths]
        return np.exp(logs)


def _interpolated(table: Array, log_clarities: Array) -> Array:
    place = np.interp(log_clarities, LOG_CLARITIES, np.arange(len(LOG_CLARITIES)))
    lower = np.minimum(place.astype(np.int64), len(table) - 2)
    rows: Array = table[lower] + (place - lower)[..., None] * (table[lower + 1] - table[lower])
    return rows


def _likelihood(
    observed: Observed, effects: Effects, branch: int, log_rates: Array, log_blurs: Array
) -> Array:
    """[blur, rate, length], up to a factor."""
    if not observed.genes[branch]:
        return np.ones((len(log_blurs), len(log_rates), len(_LENGTHS)))
    log_clarities = log_rates - effects.log_blur[branch] - log_blurs[:, None]
    angle_bias, contrast_bias = effects.angle_bias[branch], effects.contrast_bias[branch]
    angle_miss = observed.angle[branch] - angle_bias - _interpolated(_ANGLES, log_clarities)
    contrast = observed.contrast[branch] - contrast_bias
    contrast_miss = contrast - np.exp(log_rates)[:, None] * _LENGTHS
    angle_variance = (_BLUR_ERROR * _interpolated(_ANGLE_SLOPES, log_clarities)) ** 2 + (
        observed.angle_variance[branch]
        + effects.angle_variance[branch]
        + (_BIAS_ERROR * angle_bias) ** 2
    )
    contrast_variance = observed.contrast_variance[branch] + effects.contrast_variance[branch]
    contrast_variance += (
        (_CONTRAST_ERROR * contrast) ** 2 + (_BIAS_ERROR * contrast_bias) ** 2 + 1e-30
    )
    slope = observed.covariance[branch] / contrast_variance
    left_over = angle_variance - slope * observed.covariance[branch]
    distance = (
        contrast_miss**2 / contrast_variance + (angle_miss - slope * contrast_miss) ** 2 / left_over
    )
    likelihood: Array = (1 + distance / _OUTLIER) ** -(_OUTLIER // 2 + 1) / np.sqrt(left_over)
    likelihood /= likelihood.max()
    return likelihood


def _length_prior(typical: float) -> Array:
    """Exponential, as under the Yule model, but with the heavier tail of real trees (Lomax)."""
    scaled = _LENGTHS / (typical * _TAIL * 1.5)
    prior: Array = scaled * (1 + scaled) ** -(_TAIL + 1)
    prior /= prior.sum()
    return prior


def posterior_of(
    observed: Observed, effects: Effects, rate: float, length: float, doubt: float
) -> Posterior:
    """`rate` and `length` are the typical ones so far. `doubt` is the blur's standard deviation."""
    blur_steps = _BLUR_STEPS if doubt else np.zeros(1)
    log_rates, log_blurs = np.log(rate) + _RATE_STEPS, doubt * blur_steps
    prior, branches = _length_prior(length), range(len(observed.genes))

    def joint(branch: int) -> Array:
        return _likelihood(observed, effects, branch, log_rates, log_blurs) * prior

    steps = (log_rates[:, None] - log_rates) / _SPREADS[:, None, None]
    rate_priors = (1 + steps**2 / 8) ** -4.5  # [spread, typical rate, own rate]
    rate_priors /= rate_priors.sum(axis=2, keepdims=True)
    evidence = np.array(
        [np.einsum("bo,sto->bst", joint(b).sum(axis=2), rate_priors) for b in branches]
    )
    shared = np.log(evidence).sum(axis=0) + np.log(_SPREAD_PRIOR)[:, None]
    shared = softmax(shared, axis=(1, 2))  # [blur, spread, typical rate]
    # The blur keeps its prior. The data say little about it, and left to them it creeps upward.
    shared *= softmax(-(blur_steps**2) / 2)[:, None, None]
    lengths, rates = np.empty((len(branches), len(_LENGTHS))), np.empty(len(branches))
    for branch in branches:
        from_others = np.einsum("bst,sto->bo", shared / evidence[branch], rate_priors)
        own = np.einsum("bo,bol->ol", from_others, joint(branch))
        lengths[branch], rates[branch] = (
            own.sum(axis=0),
            np.exp((own.sum(axis=1) * log_rates).sum()),
        )
    return Posterior(lengths, rates, float(np.exp((shared * log_rates).sum())))
