"""Estimating the prior's rate from the branches themselves."""

import math

import numpy as np

from localpp.base.arrays import Array
from localpp.base.errors import log
from localpp.base.options import DEFAULT_PRIOR_RATE
from localpp.statistics.posterior import local_posterior, topology_evidence

RATE_BOUNDS = (1e-3, 1e2)
_SAME_POSTERIOR = 1e-4  # ASTER writes six digits


def log_marginal_likelihood(frequencies: Array, prior_rate: float) -> float:
    """Of all branches, taken as independent, up to a term that is free of the rate."""
    evidence = np.logaddexp.reduce(topology_evidence(frequencies, prior_rate), axis=-1)
    return float(np.sum(evidence + math.log(prior_rate) + 2 * prior_rate * math.log(1.5)))


def estimate_prior_rate(frequencies: Array) -> float:
    from scipy.optimize import minimize_scalar

    informed = frequencies[frequencies.any(axis=1)]
    if not len(informed):
        return DEFAULT_PRIOR_RATE
    best = minimize_scalar(
        lambda log_rate: -log_marginal_likelihood(informed, math.exp(log_rate)),
        bounds=np.log(RATE_BOUNDS),
        method="bounded",
    )
    if math.exp(best.x) > 0.99 * RATE_BOUNDS[1]:
        log.warning("there is too little signal to estimate lambda; the default of 0.5 is safer")
    return float(f"{math.exp(best.x):.4g}")  # so that `-c` with the printed value repeats the run


def prior_rate_behind(frequencies: Array, posteriors: Array, lengths: Array) -> float | None:
    """The rate that a tree was scored with, which its file does not say. None if none fits.

    Where every posterior rounds to 0 or 1, only the lengths can tell.
    """
    from scipy.optimize import minimize_scalar

    informed = frequencies.any(axis=1)
    frequencies, posteriors, lengths = (own[informed] for own in (frequencies, posteriors, lengths))

    def gap(rate: float) -> float:
        gaps = abs(local_posterior(frequencies, prior_rate=rate) - posteriors)
        return float(np.nan_to_num(gaps).max())

    rates = [DEFAULT_PRIOR_RATE]
    if (is_long := lengths > 0.01).any():  # the most probable length, solved for the rate
        agreeing, others = frequencies[is_long, 0], frequencies[is_long, 1:].sum(axis=1)
        solved = (agreeing / (1.5 * np.exp(np.minimum(lengths[is_long], 99)) - 1) - others) / 2
        if 0 < np.median(solved) <= 1e6 and np.ptp(solved) < 0.02 * np.median(solved):
            rates.insert(0, float(f"{np.median(solved):.4g}"))
    if min(map(gap, rates)) > _SAME_POSTERIOR:
        grid = np.linspace(-12, 12, 49)
        start = grid[np.argmin([gap(math.exp(x)) for x in grid])]
        best = minimize_scalar(lambda x: gap(math.exp(x)), bounds=(start - 0.5, start + 0.5))
        rates.append(float(f"{math.exp(best.x):.4g}"))
    return next((rate for rate in rates if gap(rate) <= _SAME_POSTERIOR), None)
