"""The likeliest lengths, rates of exchange and gamma shape on a given topology.

The model's parameters are logarithms: of the shape, and of factors on the rates of exchange. DNA
has a factor for each rate and a protein one for all, so that either can stretch the whole tree.
They move together, by the method of Berndt, Hall, Hall and Hausman (1974), in which the squares
of the sites' slopes stand for the curvature. One pass over the tree for each thus gives a step.
"""

import math
from typing import NamedTuple

import numpy as np

from localpp.base.arrays import Array
from localpp.compiling.jit import kernel
from localpp.estimation.branches import refit
from localpp.estimation.model import Matrix, mixture_model
from localpp.estimation.partials import STALE, Partials, partials_of
from localpp.estimation.pruning import inputs, site_log_likelihoods
from localpp.estimation.spectrum import decompose, fill_gamma_rates
from localpp.estimation.topology import LONGEST, SHORTEST, Topology, join, list_ends
from localpp.sequences.alphabets import DNA
from localpp.sequences.patterns import Patterns

CATEGORIES = 4
_LOG_SHAPES = math.log(0.02), math.log(1000)  # IQ-TREE's range
_LEAST_EXCHANGE = 1e-4  # against the greatest, in DNA
_NUDGE = 0.004  # of a parameter, to find its slope: well above the rounding of float32
_LONGEST_STEP = 1.0
_DAMPING = 0.1  # curvature that is added, since a change that is never seen has none
_MOST_STEPS = 12
_MOST_ROUNDS = 30
_MODEL_TOLERANCE, _LENGTH_TOLERANCE = 0.1, 0.02  # the log-likelihood that a last step may gain


class GammaModel(NamedTuple):
    matrix: Matrix
    shape: float


def gamma_partials(patterns: Patterns, model: GammaModel) -> Partials:
    rates = np.empty(CATEGORIES)
    fill_gamma_rates(model.shape, rates)
    return partials_of(patterns, mixture_model(model.matrix, rates, len(patterns.weights)))


def log_likelihood(tree: Topology, partials: Partials) -> float:
    sites = np.empty_like(partials.weights)
    site_log_likelihoods(tree, partials, sites)
    return float(sites.astype(np.float64) @ partials.weights)


@kernel
def fit_lengths(tree: Topology, partials: Partials) -> float:
    """One sweep over the branches: the log-likelihood gained."""
    gained = 0.0
    for position in range(list_ends(tree)):
        end = tree.order[position]
        near, far = max(end, tree.across[end]), min(end, tree.across[end])
        a, b = inputs(tree, partials, near)
        c, d = inputs(tree, partials, far)
        partials.sender[near // 3] = partials.sender[far // 3] = STALE
        length, gain = refit(partials, a, b, c, d, tree.lengths[near])
        if gain > 0:
            join(tree, near, far, length)
            gained += gain
    return gained


@kernel
def _adopt(partials: Partials, frequencies: Array, exchange: Array, point: Array) -> None:
    """Give `partials` the model at a point: its log shape, and then its log factors."""
    varied, rates = np.empty(len(exchange)), np.empty(CATEGORIES)
    for pair in range(len(exchange)):
        varied[pair] = exchange[pair] * math.exp(point[1 + pair % (len(point) - 1)])
    fill_gamma_rates(math.exp(point[0]), rates)
    decompose(frequencies, varied, rates, partials.basis, partials.decay)
    for node in range(len(partials.sender)):
        partials.sender[node] = STALE


@kernel
def _evaluate(
    tree: Topology,
    partials: Partials,
    frequencies: Array,
    exchange: Array,
    point: Array,
    sites: Array,
) -> None:
    """The sites' log-likelihoods with each parameter nudged in turn, and lastly with none."""
    nudged = np.empty(len(point))
    for row in range(len(sites)):
        for parameter in range(len(point)):
            nudged[parameter] = point[parameter] + _NUDGE * (parameter == row)
        _adopt(partials, frequencies, exchange, nudged)
        site_log_likelihoods(tree, partials, sites[row])


def _within_bounds(point: Array, matrix: Matrix) -> Array:
    point[0] = min(max(point[0], _LOG_SHAPES[0]), _LOG_SHAPES[-1])
    if matrix.alphabet is DNA:
        logs = np.log(matrix.exchange)
        point[1:] = np.maximum(point[1:], (point[1:] + logs).max() + np.log(_LEAST_EXCHANGE) - logs)
    return point


def fit_model(
    tree: Topology, partials: Partials, model: GammaModel, tolerance: float
) -> GammaModel:
    """A likelier model, after steps that end with one that should gain under `tolerance`.

    `partials` gets that model, and the tree is stretched to match.
    """
    matrix, weights = model.matrix.normalized(), partials.weights.astype(np.float64)
    best = point = np.zeros(1 + (len(matrix.exchange) if matrix.alphabet is DNA else 1))
    point[0], highest = np.log(model.shape), -np.inf
    sites, damping = (
        np.empty((len(point) + 1, len(weights)), np.float32),
        _DAMPING * np.eye(len(point)),
    )
    for _ in range(_MOST_STEPS):
        _evaluate(tree, partials, matrix.frequencies, matrix.exchange, point, sites)
        if (reached := sites[-1] @ weights) < highest:
            point = best + (point - best) / 3
            continue
        best, highest = point, reached
        slopes = (sites[:-1] - sites[-1]).astype(np.float64) / _NUDGE
        slope, curvature = slopes @ weights, (slopes * weights) @ slopes.T
        step = np.linalg.solve(curvature + damping, slope)
        point = _within_bounds(best + step / max(np.abs(step).max() / _LONGEST_STEP, 1), matrix)
        if slope @ (point - best) / 2 < tolerance:
            best = point
            break
    fitted = matrix._replace(exchange=matrix.exchange * np.exp(best[1:]))
    stretch = fitted.mean_rate
    stretched = np.minimum(np.maximum(tree.lengths * stretch, SHORTEST), LONGEST)
    np.copyto(tree.lengths, stretched, where=tree.lengths > SHORTEST)
    _adopt(partials, matrix.frequencies, matrix.exchange / stretch, best)
    return GammaModel(fitted, float(np.exp(best[0])))


def fit_everything(tree: Topology, partials: Partials, model: GammaModel) -> GammaModel:
    """The model and the lengths in turn, until they no longer move each other."""
    for _ in range(_MOST_ROUNDS):
        model = fit_model(tree, partials, model, _MODEL_TOLERANCE)
        gains = [fit_lengths(tree, partials)]
        while gains[-1] > _LENGTH_TOLERANCE and len(gains) < _MOST_ROUNDS:
            gains.append(fit_lengths(tree, partials))
        if sum(gains) < _MODEL_TOLERANCE:
            break
    return model
