"""Theorems 1 and 2 of Sayyari and Mirarab (2016).

A branch of d coalescent units makes a gene tree discordant with probability y = (2/3) exp(-d). With
z of n genes for the branch, and d exponential with rate 2λ, the posterior of y is
Beta(n - z + 2λ, z + 1) cut off at 2/3.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from localpp.base.arrays import Array
from localpp.base.errors import InputError
from localpp.base.options import DEFAULT_PRIOR_RATE, LengthEstimate, check_prior_rate
from localpp.compiling.jit import standalone
from localpp.statistics.beta import log_incomplete_beta

_LOG_TWO_THIRDS = math.log(2 / 3)
# Fewer discordant genes than this are rounding error.
NONE_DISCORDANT = 1e-9
_NO_LENGTH = 1e-12  # what rounding leaves of an exact tie, whose logarithm would swamp an average


@standalone
def _fill_evidence(agreeing: Array, discordant: Array, prior_rate: float, evidence: Array) -> None:
    for i in range(len(evidence)):
        shape = discordant[i] + 2 * prior_rate
        shape = shape if shape > NONE_DISCORDANT else NONE_DISCORDANT
        integral = log_incomplete_beta(shape, agreeing[i] + 1, _LOG_TWO_THIRDS)
        evidence[i] = agreeing[i] * math.log(2) + integral


def log_evidence(agreeing: Array, discordant: Array, prior_rate: float) -> Array:
    """The log of 2^z h(z): the likelihood of a topology, with its branch length integrated out."""
    evidence = np.empty(len(agreeing))
    _fill_evidence(agreeing.astype(float), discordant.astype(float), float(prior_rate), evidence)
    return evidence


def topology_evidence(frequencies: Array, prior_rate: float) -> Array:
    others = np.roll(frequencies, 1, axis=-1) + np.roll(frequencies, 2, axis=-1)
    flat = log_evidence(frequencies.flatten(), others.flatten(), prior_rate)
    return flat.reshape(frequencies.shape)


def _checked(frequencies: ArrayLike, prior_rate: float) -> Array:
    check_prior_rate(prior_rate)
    values = np.asarray(frequencies, np.float64)
    if values.shape[-1:] != (3,) or not (np.isfinite(values) & (values >= 0)).all():
        raise InputError("frequencies must be three finite numbers of 0 or more for each branch")
    return values


def local_posterior(frequencies: ArrayLike, *, prior_rate: float = DEFAULT_PRIOR_RATE) -> Array:
    """The posteriors of the three topologies, from their frequencies (f1, f2, f3) in genes."""
    evidence = topology_evidence(_checked(frequencies, prior_rate), prior_rate)
    relative = np.exp(evidence - evidence.max(axis=-1, keepdims=True))
    posteriors: Array = relative / relative.sum(axis=-1, keepdims=True)
    return posteriors


def is_at_cap(frequencies: Array) -> Array:
    """Where no gene disagrees, so that the length reflects only the number of genes."""
    capped: Array = (frequencies[..., 1:].sum(axis=-1) < NONE_DISCORDANT) & (
        frequencies[..., 0] > 0
    )
    return capped


def coalescent_length(
    frequencies: ArrayLike,
    *,
    prior_rate: float = DEFAULT_PRIOR_RATE,
    estimate: LengthEstimate = "map",
) -> Array:
    """The length in coalescent units of the branch with the first topology.

    Where no gene disagrees the ML length is infinite; the MAP length under the default prior is
    given instead.
    """
    values = _checked(frequencies, prior_rate)
    if estimate not in ("map", "ml"):
        raise InputError(f"the length estimate must be 'map' or 'ml', not {estimate!r}")
    discordant = values[..., 1:].sum(axis=-1) + (2 * prior_rate if estimate == "map" else 0)
    discordant = np.where(discordant < NONE_DISCORDANT, 2 * DEFAULT_PRIOR_RATE, discordant)
    logs = np.log((values[..., 0] + discordant) / (1.5 * discordant))
    lengths: Array = np.where(logs > _NO_LENGTH, logs, 0.0)[()]
    return lengths


@standalone
def _fill_quantiles(
    frequencies: Array, prior_rate: float, probability: float, lengths: Array
) -> None:
    for i in range(len(lengths)):
        a, b = frequencies[i, 1] + frequencies[i, 2] + 2 * prior_rate, frequencies[i, 0] + 1
        target = log_incomplete_beta(a, b, _LOG_TWO_THIRDS) + math.log1p(-probability)
        low, high = 0.0, 1.0
        while log_incomplete_beta(a, b, _LOG_TWO_THIRDS - high) > target:
            low, high = high, 2 * high
        while high - low > 1e-8 * high:
            middle = (low + high) / 2
            if log_incomplete_beta(a, b, _LOG_TWO_THIRDS - middle) > target:
                low = middle
            else:
                high = middle
        lengths[i] = (low + high) / 2


def length_interval(frequencies: Array, prior_rate: float) -> tuple[Array, Array]:
    """The central 95% credible interval of each length, given that its branch is true."""
    rate = float(prior_rate or DEFAULT_PRIOR_RATE)  # a rate of 0 can leave the posterior improper
    values = np.array(frequencies, order="C")
    low, high = np.empty((2, len(values)))
    _fill_quantiles(values, rate, 0.025, low)
    _fill_quantiles(values, rate, 0.975, high)
    return low, high
