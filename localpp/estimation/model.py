"""Substitution models in the form that kernels use, and a first one counted from parsimony."""

from typing import NamedTuple

import numpy as np

from localpp.base.arrays import Array
from localpp.estimation.parsimony import Changes
from localpp.estimation.spectrum import decompose
from localpp.estimation.vectors import RATES
from localpp.sequences.alphabets import DNA, Alphabet

# Floors that keep every product of four messages within the range of float32.
_SLOWEST = 0.02
_RAREST = 0.01
_LEAST_EXCHANGE = 0.001


class Matrix(NamedTuple):
    """A reversible rate matrix, at any scale."""

    alphabet: Alphabet
    frequencies: Array
    exchange: Array  # for each of the alphabet's pairs

    @property
    def mean_rate(self) -> float:
        first, second = self.alphabet.pairs
        return float(2 * (self.frequencies[first] * self.frequencies[second] * self.exchange).sum())

    def normalized(self) -> "Matrix":
        """At one substitution a site."""
        return self._replace(exchange=self.exchange / self.mean_rate)


class SiteModel(NamedTuple):
    """P(t)[i, j] is [i = j] + sum over k of expm1(decay[k] t) basis[k, i] basis[k, j] / f[i]."""

    alphabet: Alphabet
    frequencies: Array
    basis: Array  # the left eigenvectors that decay, flattened
    decay: Array  # for each of them and each category, the eigenvalue times the category's rate
    slowest: Array  # each pattern is an even mixture of the categories from this one
    fastest: Array  # to this one


def site_model(matrix: Matrix, rates: Array, slowest: Array, fastest: Array) -> SiteModel:
    """In substitutions a site. There are at most `RATES` rates."""
    states = matrix.alphabet.states
    basis, decay = (np.zeros((states - 1) * size, np.float32) for size in (states, RATES))
    decompose(matrix.frequencies, matrix.exchange, rates / matrix.mean_rate, basis, decay)
    categories = slowest.astype(np.uint8), fastest.astype(np.uint8)
    frequencies = matrix.frequencies.astype(np.float32)
    return SiteModel(matrix.alphabet, frequencies, basis, decay, *categories)


def mixture_model(matrix: Matrix, rates: Array, patterns: int) -> SiteModel:
    """Every site is an even mixture of all the rates."""
    return site_model(matrix, rates, np.zeros(patterns), np.full(patterns, len(rates) - 1))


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
    categories = ((roots - roots.min()) / (np.ptp(roots) + 1e-6) * RATES).astype(np.uint8)
    sites = np.bincount(categories, weights, RATES)
    return np.bincount(categories, weights * rates, RATES) / np.maximum(sites, 1), categories


def alphabet_of(published: Matrix | None) -> Alphabet:
    """Proteins have a published matrix. DNA has none, as its own is estimated."""
    return published.alphabet if published else DNA


def counted_gtr(changes: Changes) -> Matrix:
    frequencies = np.maximum(changes.states / max(changes.states.sum(), 1), _RAREST)
    frequencies /= frequencies.sum()
    exchange = (1 + changes.swaps) / (frequencies[DNA.pairs[0]] * frequencies[DNA.pairs[1]])
    return Matrix(DNA, frequencies, np.maximum(exchange / exchange.max(), _LEAST_EXCHANGE))


def fixed_rates_model(changes: Changes, weights: Array, matrix: Matrix | None) -> SiteModel:
    """One rate for each site, as in FastTree. It is quick, but favours the tree that it is from.

    Without a `matrix`, GTR is counted from the changes.
    """
    rates, categories = _categorised(_site_rates(changes.by_pattern, weights), weights)
    return site_model(matrix or counted_gtr(changes), rates, categories, categories)
