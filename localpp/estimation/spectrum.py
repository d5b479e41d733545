"""A rate matrix's eigenvectors, and a gamma's categories, for compiled code.

Fitting a small locus takes dozens of each, and through SciPy they would cost more than its
likelihoods do.
"""

import math

import numpy as np

from localpp.base.arrays import Array
from localpp.compiling.jit import inlined, kernel, routine
from localpp.estimation.vectors import RATES

_MOST_SWEEPS = 30
_PRECISION = 1e-12
_SLOWEST = 1e-6  # a category's rate; slower ones would only make numbers too small for float32


@inlined
def _rotate(first: Array, second: Array, cosine: float, sine: float) -> None:
    for k in range(len(first)):
        x, y = first[k], second[k]
        first[k], second[k] = cosine * x - sine * y, sine * x + cosine * y


@routine
def _diagonalise(symmetric: Array, vectors: Array) -> None:
    """By Jacobi's rotations, which turn the identity in `vectors` into an eigenvector a row."""
    for _ in range(_MOST_SWEEPS):
        is_diagonal = True
        for i in range(len(symmetric)):
            for j in range(i):
                off, first, second = symmetric[i, j], symmetric[i, i], symmetric[j, j]
                if abs(off) <= _PRECISION * (abs(first) + abs(second)):
                    continue
                is_diagonal, cotangent = False, (second - first) / (2 * off)
                tangent = math.copysign(
                    1 / (abs(cotangent) + math.sqrt(cotangent**2 + 1)), cotangent
                )
                cosine = 1 / math.sqrt(tangent**2 + 1)
                _rotate(symmetric[i], symmetric[j], cosine, cosine * tangent)
                _rotate(symmetric[:, i], symmetric[:, j], cosine, cosine * tangent)
                _rotate(vectors[i], vectors[j], cosine, cosine * tangent)
        if is_diagonal:
            break


@kernel
def decompose(
    frequencies: Array, exchange: Array, rates: Array, basis: Array, decay: Array
) -> None:
    """Fill in the last two, as `model.SiteModel` describes them."""
    states, pair = len(frequencies), 0
    symmetric, vectors = np.zeros((states, states)), np.zeros((states, states))
    for i in range(states):
        vectors[i, i] = 1
        for j in range(i + 1, states):
            symmetric[i, j] = exchange[pair] * math.sqrt(frequencies[i] * frequencies[j])
            symmetric[j, i] = symmetric[i, j]
            symmetric[i, i] -= exchange[pair] * frequencies[j]
            symmetric[j, j] -= exchange[pair] * frequencies[i]
            pair += 1
    _diagonalise(symmetric, vectors)
    stationary = 0  # the eigenvalue 0, which is the greatest
    for row in range(states):
        stationary = row if symmetric[row, row] > symmetric[stationary, stationary] else stationary
    for k in range(states - 1):
        row = k + (k >= stationary)
        for i in range(states):
            basis[states * k + i] = vectors[row, i] * math.sqrt(frequencies[i])
        for category in range(len(rates)):
            decay[RATES * k + category] = symmetric[row, row] * rates[category]


@routine
def _gamma_series(shape: float, log_x: float) -> tuple[float, float]:
    """Of the incomplete gamma function: the log of its first term, and its sum over that term."""
    x, term, series, divisor = math.exp(log_x), 1.0, 1.0, shape
    while term > _PRECISION * series:
        divisor += 1
        term *= x / divisor
        series += term
    return shape * log_x - x - math.lgamma(shape + 1), series


@kernel
def fill_gamma_rates(shape: float, rates: Array) -> None:
    """The mean of each equally likely category (Yang 1994).

    The log of the distribution function is concave in log x, so Newton's method finds each cut.
    """
    below = 0.0  # the part of the mean that lies in slower categories
    for category in range(len(rates) - 1):
        share, log_cut, step, log_first = (category + 1) / len(rates), math.log(shape), 1.0, 0.0
        while abs(step) > 1e-9:
            log_first, series = _gamma_series(shape, log_cut)
            step = (math.log(share / series) - log_first) * series / shape
            log_cut += step
        up_to = share - math.exp(log_first)
        rates[category], below = max((up_to - below) * len(rates), _SLOWEST), up_to
    rates[-1] = (1 - below) * len(rates)
