"""GTR with rates that vary among sites, counted from the changes on a tree and not optimised."""

from functools import cache
from typing import NamedTuple

import numpy as np

from localpp.base.arrays import Array
from localpp.estimation.parsimony import PAIRS, Changes
from localpp.estimation.vectors import LANES
from localpp.sequences.models import category_rates

_SHAPES = np.geomspace(0.1, 10, 41)  # of the gamma, among which the likeliest is taken
_CATEGORIES = 4
_PLAUSIBLE = 0.1  # the least posterior of a category that a site's mixture includes
# Floors that keep every product of four messages within the range of float32.
_SLOWEST = 0.02
_RAREST = 0.01
_LEAST_EXCHANGE = 0.001


class SiteModel(NamedTuple):
    """P(t)[i, j] is [i = j] + sum over k of expm1(decay[k] t) basis[k, i] basis[k, j] / f[i]."""

    frequencies: Array
    basis: Array  # the three left eigenvectors that decay, flattened
    decay: Array  # for each of them and each category, the eigenvalue times the category's rate
    slowest: Array  # each pattern is an even mixture of the categories from this one
    fastest: Array  # to this one


def site_model(
    frequencies: Array, exchange: Array, rates: Array, slowest: Array, fastest: Array
) -> SiteModel:
    """`exchange` is for AC, AG, AT, CG, CT and GT. There are at most `LANES` rates."""
    symmetric = np.zeros((4, 4))
    symmetric[PAIRS] = exchange
    symmetric += symmetric.T
    leaving, roots = symmetric @ frequencies, np.sqrt(frequencies)
    values, vectors = np.linalg.eigh(symmetric * np.outer(roots, roots) - np.diag(leaving))
    decay = np.outer(values[:3] / (leaving @ frequencies), np.resize(rates, LANES))
    return SiteModel(
        frequencies.astype(np.float32),
        (vectors.T[:3] * roots).astype(np.float32).ravel(),
        decay.astype(np.float32).ravel(),
        slowest.astype(np.uint8),
        fastest.astype(np.uint8),
    )


def _site_rates(changes: Array, weights: Array) -> Array:
    """Posterior means, if changes are Poisson and rates have the gamma that fits their moments."""
    shares = weights / weights.sum()
    mean = max(shares @ changes, 1e-9)
    excess = shares @ (changes - mean) ** 2 - mean
    shape = mean**2 / max(excess, mean**2 / 100)
    rates: Array = np.maximum((shape + changes) / (shape + mean), _SLOWEST)
    return rates


def _categorised(rates: Array, weights: Array) -> tuple[Array, Array]:
    """Bins of equal width in the rate's square root, as its error is: their means and members."""
    roots = np.sqrt(rates)
    categories = ((roots - roots.min()) / (np.ptp(roots) + 1e-6) * LANES).astype(np.uint8)
    sites = np.bincount(categories, weights, LANES)
    return np.bincount(categories, weights * rates, LANES) / np.maximum(sites, 1), categories


def _gtr(changes: Changes) -> tuple[Array, Array]:
    """The frequencies of the bases, and their rates of exchange."""
    frequencies = np.maximum(changes.bases / changes.bases.sum(), _RAREST)
    frequencies /= frequencies.sum()
    exchange = (1 + changes.swaps) / (frequencies[PAIRS[0]] * frequencies[PAIRS[1]])
    return frequencies, np.maximum(exchange / exchange.max(), _LEAST_EXCHANGE)


def fixed_rates_model(changes: Changes, weights: Array) -> SiteModel:
    """One rate for each site, as in FastTree. It is quick, but favours the tree that it is from."""
    rates, categories = _categorised(_site_rates(changes.by_pattern, weights), weights)
    return site_model(*_gtr(changes), rates, categories, categories)


@cache
def _rates_by_shape() -> Array:
    return np.maximum([category_rates(shape, _CATEGORIES) for shape in _SHAPES], _SLOWEST)


def gamma_model(changes: Changes, weights: Array) -> SiteModel:
    """A discrete gamma, as in RAxML, less the categories that a site's changes all but rule out."""
    counts, kind = np.unique(changes.by_pattern, return_inverse=True)
    sites = np.bincount(kind, weights)
    expected = _rates_by_shape()[:, :, None] * max((sites * counts).sum() / sites.sum(), 1e-9)
    poisson = counts * np.log(expected) - expected  # [shape, category, count], in logs
    mixed = np.logaddexp.reduce(poisson, axis=1)
    best = (mixed @ sites).round(6).argmax()  # without changes, only rounding tells shapes apart
    is_plausible = (np.exp(poisson[best] - mixed[best]) > _PLAUSIBLE)[:, kind]
    slowest, fastest = is_plausible.argmax(axis=0), _CATEGORIES - 1 - is_plausible[::-1].argmax(0)
    return site_model(*_gtr(changes), _rates_by_shape()[best], slowest, fastest)
