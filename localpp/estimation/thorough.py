"""The thorough search: from the fast one's tree, under a fitted model with gamma rates.

It climbs by regrafting and interchanges. Where many branches are then in doubt, the summit is
often a false one, so it reweights the sites to get off it, and climbs again.
"""

from typing import NamedTuple

import numpy as np

from localpp.base.arrays import Array
from localpp.estimation.fast import rough_tree
from localpp.estimation.fitting import (
    GammaModel,
    fit_everything,
    fit_lengths,
    fit_model,
    gamma_partials,
    log_likelihood,
)
from localpp.estimation.interchange import CONFIDENT, LIKELIEST, Agenda, interchange
from localpp.estimation.model import Matrix
from localpp.estimation.partials import STALE, Partials
from localpp.estimation.regraft import Effort, regraft
from localpp.estimation.supports import sh_alrt_supports
from localpp.estimation.topology import Topology, as_gene_tree
from localpp.sequences.patterns import Patterns
from localpp.trees.gene_tree import GeneTree

_FIRST_SHAPE = 0.5
_ROUGH_TOLERANCE = 3.0  # in log-likelihood, for the model that the search goes by
_SETTLED = 0.5  # a round's gain in log-likelihood
_MOST_ROUNDS = 20
# A fragment may start far from its place, with poor places in between.
_FIRST_EFFORT = Effort(passes=25.0, tries=8.0, refits=True)
_LATER_EFFORT = Effort(passes=6.0, tries=6.0, refits=True)
_DOUBTS_FOR_A_RESTART, _MOST_RESTARTS = 10, 4


class ThoroughTree(NamedTuple):
    tree: GeneTree
    model: GammaModel
    log_likelihood: float


def _rewired_since(tree: Topology, across: Array) -> Array:
    """For each node, whether it has other neighbours than in an earlier `across`."""
    rewired: Array = (tree.across != across).reshape(-1, 3).any(axis=1)
    return rewired


def _climb(tree: Topology, partials: Partials, unsettled: Array, effort: Effort) -> Array:
    """Only subtrees at `unsettled` nodes move, and then those near a change: each end's support."""
    for _ in range(_MOST_ROUNDS):
        movable = unsettled.repeat(3)
        gained, passed = regraft(tree, partials, movable | movable[tree.across], effort)
        before, agenda = tree.across.copy(), Agenda.full(tree, LIKELIEST)
        if gained + interchange(tree, partials, agenda) < _SETTLED:
            break
        unsettled = passed | _rewired_since(tree, before)
    return agenda.supports


def _descend(tree: Topology, partials: Partials, rng: np.random.Generator) -> Array:
    """One sweep of interchanges with the sites weighted at random: the nodes that it changed."""
    before, weights = tree.across.copy(), partials.weights.copy()
    partials.weights[:] = rng.poisson(weights)
    tie_breaks = rng.integers(3, size=len(before))
    interchange(tree, partials, Agenda.full(tree)._replace(tie_breaks=tie_breaks))
    partials.weights[:] = weights
    return _rewired_since(tree, before)


def _restart(tree: Topology, partials: Partials, times: int, rng: np.random.Generator) -> None:
    """Leave the likeliest of the summits in `tree`."""
    highest = log_likelihood(tree, partials)
    for _ in range(times):
        summit = tree.across.copy(), tree.lengths.copy()
        unsettled = _descend(tree, partials, rng)
        interchange(tree, partials, Agenda.full(tree, LIKELIEST))
        _climb(tree, partials, unsettled, _LATER_EFFORT)
        if (reached := log_likelihood(tree, partials)) > highest:
            highest = reached
        else:
            tree.across[:], tree.lengths[:] = summit
            partials.sender[:] = STALE


def _branches_in_doubt(tree: Topology, supports: Array) -> int:
    is_inner = np.minimum(np.arange(len(supports)), tree.across) >= 3 * tree.tips
    return int(np.count_nonzero(supports[is_inner] < CONFIDENT)) // 2


def thorough_tree(
    codes: Array, rng: np.random.Generator, published: Matrix | None = None
) -> ThoroughTree:
    """A binary tree whose leaves are the rows of `codes`, with SH-aLRT supports."""
    rows = rng.permutation(len(codes))  # ties go by their order
    patterns = Patterns.of(codes[rows])
    tree, _, matrix = rough_tree(patterns, published)
    model = GammaModel(matrix, _FIRST_SHAPE)
    partials = gamma_partials(patterns, model)
    fit_lengths(tree, partials)
    model = fit_model(tree, partials, model, _ROUGH_TOLERANCE)
    interchange(tree, partials, Agenda.full(tree, LIKELIEST))
    rough_supports = _climb(tree, partials, np.ones(len(partials.sender), np.bool_), _FIRST_EFFORT)
    if restarts := _branches_in_doubt(tree, rough_supports) // _DOUBTS_FOR_A_RESTART:
        _restart(tree, partials, min(restarts, _MOST_RESTARTS), rng)
    model = fit_everything(tree, partials, model)
    supports = sh_alrt_supports(tree, partials, rng)
    return ThoroughTree(as_gene_tree(tree, rows, supports), model, log_likelihood(tree, partials))
