"""The likeliest lengths, rates of exchange and gamma shape on a given topology.

The model's parameters are logarithms: of the shape, and of factors on the rates of exchange. DNA
has a factor for each rate and a protein one for all, so that either can stretch the whole tree.
They move together, by the method of Berndt, Hall, Hall and Hausman (1974), in which the squares
of the sites' slopes stand for the curvature. One pass over the tree for each thus gives a step.
"""

from functools import cache
from typing import NamedTuple

import numpy as np

from localpp.base.arrays import Array
from localpp.compiling.jit import kernel
from localpp.estimation.branches import refit
from localpp.estimation.model import Matrix, decomposed, mixture_model
from localpp.estimation.partials import STALE, Partials, partials_of
from localpp.estimation.pruning import inputs, site_log_likelihoods
from localpp.estimation.topology import LONGEST, SHORTEST, Topology, join, list_ends
from localpp.sequences.alphabets import DNA
from localpp.sequences.models import category_rates
from localpp.sequences.patterns import Patterns

CATEGORIES = 4
_LOG_SHAPES = np.linspace(np.log(0.02), np.log(1000), 1000)  # IQ-TREE's range
_SLOWEST = 1e-6  # a category's rate; slower ones would only make numbers too small for float32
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


@cache
def _log_rates() -> Array:
    logs: Array = np.log(np.maximum(category_rates(np.exp(_LOG_SHAPES), CATEGORIES), _SLOWEST))
    return logs


def gamma_rates(log_shapes: Array) -> Array:
    """[shape, category], from a table: SciPy's functions take longer than a small locus's pass."""
    place = (log_shapes - _LOG_SHAPES[0]) / (_LOG_SHAPES[1] - _LOG_SHAPES[0])
    row = np.minimum(place.astype(np.int64), len(_LOG_SHAPES) - 2)
    below, above = _log_rates()[row], _log_rates()[row + 1]
    rates: Array = np.exp(below + (above - below) * (place - row)[:, None])
    return rates


def gamma_partials(patterns: Patterns, model: GammaModel) -> Partials:
    (rates,) = gamma_rates(np.log([model.shape]))
    return partials_of(patterns, mixture_model(model.matrix, rates, len(patterns.weights)))


def log_likelihood(tree: Topology, partials: Partials) -> float:
    sites = np.empty((1, len(partials.weights)), np.float32)
    site_log_likelihoods(tree, partials, partials.basis[None], partials.decay[None], sites)
    return float(sites[0].astype(np.float64) @ partials.weights)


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


def _evaluated(tree: Topology, partials: Partials, matrix: Matrix, points: Array) -> Array:
    """[point, lane]: the sites' log-likelihoods. The last point's model stays in `partials`."""
    varied = matrix._replace(exchange=matrix.exchange * np.exp(points[:, 1:]))
    result = np.empty((len(points), len(partials.weights)), np.float32)
    site_log_likelihoods(tree, partials, *decomposed(varied, gamma_rates(points[:, 0])), result)
    return result.astype(np.float64)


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
    nudges = _NUDGE * np.eye(len(point) + 1, len(point))  # the last row is the point itself
    for _ in range(_MOST_STEPS):
        sites = _evaluated(tree, partials, matrix, point + nudges)
        if (reached := sites[-1] @ weights) < highest:
            point = best + (point - best) / 3
            continue
        best, highest = point, reached
        slopes = (sites[:-1] - sites[-1]) / _NUDGE
        slope, curvature = slopes @ weights, (slopes * weights) @ slopes.T
        step = np.linalg.solve(curvature + _DAMPING * np.eye(len(point)), slope)
        point = _within_bounds(best + step / max(np.abs(step).max() / _LONGEST_STEP, 1), matrix)
        if slope @ (point - best) / 2 < tolerance:
            best = point
            break
    fitted = matrix._replace(exchange=matrix.exchange * np.exp(best[1:]))
    stretched = np.clip(tree.lengths * fitted.mean_rate, SHORTEST, LONGEST)
    np.copyto(tree.lengths, stretched, where=tree.lengths > SHORTEST)
    (basis,), (decay,) = decomposed(fitted.normalized(), gamma_rates(best[:1]))
    partials.basis[:], partials.decay[:], partials.sender[:] = basis, decay, STALE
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
