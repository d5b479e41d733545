"""GTR with one of a few rates at each site, and its estimate from the changes on a tree."""

from typing import NamedTuple

import numpy as np

from localpp.compiling.jit import Array, inlined, kernel
from localpp.estimate.patterns import Patterns
from localpp.estimate.topology import Topology, children, list_ends
from localpp.estimate.vectors import LANES

_PAIRS = np.triu_indices(4, 1)
_SATURATED = 0.6  # about the share of nodes at which random bases need a change
# Floors that keep every product of four messages within the range of float32.
_SLOWEST = 0.02
_RAREST = 0.01
_LEAST_EXCHANGE = 0.001


class SiteModel(NamedTuple):
    """P(t)[i, j] is [i = j] + sum over k of expm1(decay[k] t) basis[k, i] basis[k, j] / f[i]."""

    frequencies: Array
    basis: Array  # the three left eigenvectors that decay, flattened
    decay: Array  # for each of them and each category, the eigenvalue times the category's rate
    categories: Array  # of each pattern


def site_model(frequencies: Array, exchange: Array, rates: Array, categories: Array) -> SiteModel:
    """`exchange` is for AC, AG, AT, CG, CT and GT. There are at most `LANES` rates."""
    symmetric = np.zeros((4, 4))
    symmetric[_PAIRS] = exchange
    symmetric += symmetric.T
    leaving, roots = symmetric @ frequencies, np.sqrt(frequencies)
    values, vectors = np.linalg.eigh(symmetric * np.outer(roots, roots) - np.diag(leaving))
    decay = np.outer(values[:3] / (leaving @ frequencies), np.resize(rates, LANES))
    return SiteModel(
        frequencies.astype(np.float32),
        (vectors.T[:3] * roots).astype(np.float32).ravel(),
        decay.astype(np.float32).ravel(),
        categories.astype(np.uint8),
    )


@inlined
def _fitch(first: Array, second: Array, joint: Array, unions: Array) -> None:
    for pattern in range(len(joint)):
        x, y = first[pattern], second[pattern]
        joint[pattern], unions[pattern] = (x & y, 0) if x & y else (x | y, x | y)


@kernel
def _find_changes(tree: Topology, sets: Array, unions: Array) -> None:
    """Fitch's (1971) pass. A row of `unions` gets the bases involved where its node has a change.

    `sets[node, pattern]` has a bit for each base, and is given for the tips. The last row of each
    array is for the branch of tip 0.
    """
    for position in range(list_ends(tree) - 1, -1, -1):
        node = tree.order[position] // 3
        if node >= tree.tips:
            left, right = children(tree.across, tree.order[position])
            _fitch(sets[left // 3], sets[right // 3], sets[node], unions[node - tree.tips])
    _fitch(sets[0], sets[tree.across[0] // 3], sets[-1], unions[-1])


@kernel
def _tally(sets: Array, wanted: int, counts: Array) -> None:
    for row in range(len(sets)):
        values = sets[row]
        for pattern in range(len(counts)):
            counts[pattern] += values[pattern] == np.uint8(wanted)


def _occurrences(sets: Array, wanted: int) -> Array:
    """How often a set of bases occurs in each pattern."""
    counts = np.zeros(sets.shape[1], np.int32)
    _tally(sets, wanted, counts)
    return counts


def _with_hidden(changes: Array, joins: int) -> Array:
    """Parsimony misses more changes the nearer a site is to random."""
    most = _SATURATED * joins
    corrected: Array = -most * np.log1p(-np.minimum(changes / most, 0.9))
    return corrected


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


def counted_model(patterns: Patterns, trees: list[Topology]) -> SiteModel:
    """From the bases, and from the fewest changes that explain them, averaged over some trees."""
    columns, weights = patterns
    tips = columns.shape[1]
    sets = np.empty((2 * tips - 1, len(columns)), np.uint8)
    sets[:tips] = 1 << columns.T
    unions = np.empty((len(trees), tips - 1, len(columns)), np.uint8)
    for tree, its_unions in zip(trees, unions, strict=True):
        _find_changes(tree, sets, its_unions)
    bases = np.array([weights @ _occurrences(sets[:tips], 1 << base) for base in range(4)])
    frequencies = np.maximum(bases / bases.sum(), _RAREST)
    frequencies /= frequencies.sum()
    first, second = _PAIRS
    pairs = (1 << first | 1 << second).tolist()
    swaps = 1 + np.array([weights @ _occurrences(unions[0], pair) for pair in pairs])
    exchange = swaps / (frequencies[first] * frequencies[second])
    exchange = np.maximum(exchange / exchange.max(), _LEAST_EXCHANGE)
    unchanged = _occurrences(unions.reshape(-1, len(columns)), 0) / len(trees)
    rates = _site_rates(_with_hidden(tips - 1 - unchanged, tips - 1), weights)
    return site_model(frequencies, exchange, *_categorised(rates, weights))
