"""Estimating the prior's rate from the branches themselves."""

import math

import numpy as np

from localpp.base.errors import log
from localpp.base.options import DEFAULT_PRIOR_RATE
from localpp.compiling.jit import Array
from localpp.statistics.posterior import topology_evidence

RATE_BOUNDS = (1e-3, 1e2)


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
