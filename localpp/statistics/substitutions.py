"""A species tree's lengths in substitutions, from the paths in its gene trees.

Two lineages that reach an ancestor still have a *wait* before they coalesce, so paths in gene trees
are too long. An edge's expected contrast is its length, plus the wait at its upper end, less that
at its lower end. Waits are linear in the ancestors' *rates*, their substitutions in one coalescent
unit. Two things tell of those: a discordant quartet's inner path is about the wait above its
branch, as in CASTLES (Tabatabaee et al. 2023), and a branch's length is its rate times its
coalescent length. All rates are fitted to both at once, by least squares.
"""

import math
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from localpp.base.arrays import Array
from localpp.counting.contrasts import Paths
from localpp.trees.edges import Edges

# Standard deviations, as shares of the value: of rates around the typical one, and of a wait that
# is read from any number of discordant quartets.
_RATE_SPREAD, _WAIT_ERROR = 0.5, 0.2
_MOST_DISCORDANCE = 0.72  # the coalescent gives up to 2/3; a branch with much more is wrong
_LONG = 0.5  # coalescent units, beyond which a branch's contrast says more than its quartets


class Lengths(NamedTuple):
    """For each edge; NaN where no gene informs it."""

    unconstrained: Array  # may be negative
    positive: Array  # the median of its distribution above zero


class _Mean(NamedTuple):
    value: Array
    variance: Array
    genes: Array

    @classmethod
    def of(cls, per_gene: Array) -> "_Mean":
        genes = np.isfinite(per_gene).sum(axis=0)
        value = np.nansum(per_gene, axis=0) / np.maximum(genes, 1)
        return cls(
            value, np.nansum((per_gene - value) ** 2, axis=0) / np.maximum(genes, 1) ** 2, genes
        )


def _waits(edges: Edges, lengths: Array) -> tuple[Array, Array]:
    """[node, ancestor]: each wait as a mix of rates; 0 at a leaf. Also each ancestor's column."""
    tree, is_ancestor = edges.tree, np.array([bool(below) for below in edges.tree.children])
    by_node = edges.spread(np.append(lengths, np.full(len(tree.taxa), np.inf)), 0.5)
    column, waits = np.cumsum(is_ancestor) - 1, np.zeros((len(tree), is_ancestor.sum()))
    waits[tree.root, -1] = 1
    for node in np.flatnonzero(is_ancestor)[-2::-1]:
        passing = math.exp(-by_node[node])
        waits[node] = passing * waits[tree.parent[node]]
        waits[node, column[node]] = 1 - passing
    return waits, column


def _median_above_zero(mean: float, deviation: float) -> float:
    if not deviation > 0:
        return max(mean, 0)
    if mean < -20 * deviation:  # so far out, the tail is exponential
        return math.log(2) * deviation**2 / -mean
    above_median = math.erfc(-mean / deviation / math.sqrt(2)) / 4
    return mean - deviation * NormalDist().inv_cdf(above_median)


def _length_error(substitutions: float) -> float:
    """The relative error of coalescent lengths, given a gene's substitutions in one unit."""
    return 0.1 + 0.8 / math.sqrt(1 + substitutions)


class _Branches(NamedTuple):
    """What the quartets say of each internal branch."""

    lengths: Array  # in coalescent units
    length_variances: Array
    waits: Array  # the mean inner path of a discordant quartet
    evidence: Array  # the genes behind that mean; 0 if the coalescent is not what made them

    @classmethod
    def of(cls, discordant_paths: Array, discordance: Array, is_resolved: Array) -> "_Branches":
        inner, wrong = _Mean.of(discordant_paths), _Mean.of(discordance)
        # Half a discordant gene is added, so that a branch with none has a length.
        genes = wrong.value * wrong.genes + 0.5
        return cls(
            np.maximum(-np.log(1.5 * genes / (wrong.genes + 1)), 0),
            (wrong.variance * wrong.genes**2 + 0.25) / genes**2,
            inner.value / np.maximum(wrong.value, 1e-12),
            wrong.value * wrong.genes * (is_resolved & (wrong.value < _MOST_DISCORDANCE)),
        )


def _least_squares(
    design: Array, observed: Array, weights: Array, typical: float
) -> tuple[Array, Array]:
    """The rates, drawn toward the typical one, and their covariance."""
    weighted = design.T * weights
    prior = np.eye(design.shape[1]) / (_RATE_SPREAD * typical) ** 2
    covariance = np.linalg.inv(weighted @ design + prior)
    excess = observed - typical * design.sum(axis=1)
    return np.maximum(typical + covariance @ (weighted @ excess), 0), covariance


def _corrections(
    edges: Edges, contrast: _Mean, branches: _Branches, sites: float
) -> tuple[Array, Array]:
    """What must be added to each edge's contrast, and its variance."""
    lengths, evidence, internal = branches.lengths, branches.evidence, edges.internal
    typical = (branches.waits * evidence).sum() / (evidence.sum() or 1)
    if typical <= 0:  # without discordance, there is no sign of a wait
        return np.zeros(len(edges.node)), np.zeros(len(edges.node))
    waits, column = _waits(edges, lengths)
    parents, nodes = np.array(edges.tree.parent), edges.node[internal]
    shifts = edges.summed(waits - waits[parents])

    of_contrasts = -shifts[internal]
    of_contrasts[np.arange(len(nodes)), column[nodes]] += lengths
    variances = branches.length_variances + (_length_error(sites * typical) * lengths) ** 2
    noise = np.where(
        lengths > _LONG,
        np.maximum(contrast.value[internal] / np.maximum(lengths, _LONG), typical) ** 2 * variances,
        typical**2 * variances + contrast.variance[internal],
    )
    wait_weights = evidence / (1 + _WAIT_ERROR**2 * evidence) / typical**2
    rates, covariance = _least_squares(
        np.concatenate([of_contrasts, waits[parents[nodes]]]),
        np.concatenate([contrast.value[internal], branches.waits]),
        np.concatenate([(evidence > 0) / noise, wait_weights]),
        typical,
    )
    return shifts @ rates, ((shifts @ covariance) * shifts).sum(axis=1)


def substitution_lengths(
    edges: Edges, paths: Paths, discordance: Array, is_resolved: Array, sites: float
) -> Lengths:
    """`discordance[gene, branch]` is the share of quartets that disagree with the branch.

    `is_resolved` is false for a branch that resolves a polytomy, or lies beside one.
    """
    contrast = _Mean.of(paths.contrasts)
    branches = _Branches.of(paths.discordant, discordance, is_resolved)
    corrections, variances = _corrections(edges, contrast, branches, sites)
    found, deviations = contrast.value + corrections, np.sqrt(contrast.variance + variances)
    positive = np.array(list(map(_median_above_zero, found, deviations)))
    return Lengths(*np.where(contrast.genes > 0, [found, positive], np.nan))
