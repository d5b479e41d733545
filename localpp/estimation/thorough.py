"""The thorough search, which stands for RAxML.

From the fast search's tree, it climbs by regrafting and interchanges: widely while each site has
one fixed rate, which is cheap, and then under a fitted model with gamma rates. Where the sites
then contest many branches, the summit is often a false one, so it reweights the sites to get off
it, and climbs again.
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
from localpp.estimation.topology import SHORTEST, Topology, as_gene_tree
from localpp.sequences.alphabets import DNA, PROTEIN, Alphabet
from localpp.sequences.patterns import Patterns
from localpp.trees.gene_tree import GeneTree

_FIRST_SHAPE = 0.5
_ROUGH_TOLERANCE = 3.0  # in log-likelihood, for the model that the search goes by
_SETTLED = 0.5  # a round's gain in log-likelihood
_HIGHER = 0.1  # the gain that makes a restart a success
_MOST_ROUNDS = 20
_GAMMA_EFFORT = Effort(passes=6.0, tries=6.0, refits=True)
_DESCENT_EFFORT, _DESCENDING_SHARE = Effort(passes=3.0, tries=3.0, refits=False), 0.4  # of subtrees
_CONTESTS_FOR_A_RESTART = 4  # the first of which earn none
_MOST_RESTARTS, _MOST_FAILURES = 5, 3
# Restarts times tips. A restart is kept or dropped whole, and so seldom helps a large tree.
_RESTART_BUDGET = {DNA: 250, PROTEIN: 80}


class ThoroughTree(NamedTuple):
    tree: GeneTree
    model: GammaModel
    log_likelihood: float


def _wide_effort(sites: int) -> Effort:
    """A subtree may start far from its place, behind a loss that grows with the sites."""
    return Effort(passes=min(max(sites / 8, 25.0), 200.0), tries=10.0, refits=True)


def _interchange_near(
    tree: Topology, partials: Partials, agenda: Agenda, nodes: Array
) -> tuple[float, Array]:
    """At those nodes, and wherever a branch is in doubt: the gain, and the nodes that changed."""
    before = tree.across.copy()
    agenda.restless[:] = nodes
    gained = interchange(tree, partials, agenda)
    return gained, (tree.across != before).reshape(-1, 3).any(axis=1)


def _climb(
    tree: Topology, partials: Partials, agenda: Agenda, unsettled: Array, effort: Effort
) -> None:
    """At first only the subtrees at `unsettled` nodes move, and then those near a change."""
    for _ in range(_MOST_ROUNDS):
        movable = unsettled.repeat(3)
        regrafted, passed = regraft(tree, partials, movable | movable[tree.across], effort)
        interchanged, swapped = _interchange_near(tree, partials, agenda, passed)
        if regrafted + interchanged < _SETTLED:
            break
        unsettled = passed | swapped


def _descend(tree: Topology, partials: Partials, agenda: Agenda, rng: np.random.Generator) -> Array:
    """A short climb with the sites weighted, and ties broken, at random: the nodes changed."""
    weights, nowhere = partials.weights.copy(), np.zeros(len(agenda.restless), np.bool_)
    partials.weights[:] = rng.poisson(weights)
    at_random = agenda._replace(tie_breaks=rng.integers(3, size=len(tree.across)))
    _, swapped = _interchange_near(tree, partials, at_random, nowhere)
    movable = rng.random(len(tree.across)) < _DESCENDING_SHARE
    _, passed = regraft(tree, partials, movable, _DESCENT_EFFORT)
    partials.weights[:] = weights
    changed: Array = swapped | passed
    return changed


def _restart(
    tree: Topology, partials: Partials, agenda: Agenda, times: int, rng: np.random.Generator
) -> None:
    """Leave the likeliest of the summits in `tree`."""
    fit_lengths(tree, partials)
    highest, failures = log_likelihood(tree, partials), 0
    for _ in range(times):
        summit = tree.across.copy(), tree.lengths.copy(), agenda.supports.copy()
        unsettled = _descend(tree, partials, agenda, rng)
        _interchange_near(tree, partials, agenda, unsettled)
        _climb(tree, partials, agenda, unsettled, _GAMMA_EFFORT)
        fit_lengths(tree, partials)
        reached = log_likelihood(tree, partials)
        failures += reached < highest + _HIGHER
        if reached > highest:
            highest = reached
        else:
            tree.across[:], tree.lengths[:], agenda.supports[:] = summit
            partials.sender[:] = STALE
        if failures == _MOST_FAILURES:
            break


def _restarts_due(tree: Topology, supports: Array, alphabet: Alphabet) -> int:
    """By the number of branches that some sites speak for, though not clearly."""
    is_inner = np.minimum(np.arange(len(supports)), tree.across) >= 3 * tree.tips
    contested = np.count_nonzero(is_inner & (tree.lengths > SHORTEST) & (supports < CONFIDENT)) // 2
    earned = int(contested) // _CONTESTS_FOR_A_RESTART - 1
    return max(min(earned, _RESTART_BUDGET[alphabet] // tree.tips, _MOST_RESTARTS), 0)


def thorough_tree(
    codes: Array, rng: np.random.Generator, published: Matrix | None = None
) -> ThoroughTree:
    """A binary tree whose leaves are the rows of `codes`, with SH-aLRT supports."""
    rows = rng.permutation(len(codes))  # ties go by their order
    patterns = Patterns.of(codes[rows])
    tree, agenda, partials, matrix = rough_tree(patterns, published)
    everywhere = np.ones(len(agenda.restless), np.bool_)
    _climb(tree, partials, agenda, everywhere, _wide_effort(codes.shape[1]))
    model = GammaModel(matrix, _FIRST_SHAPE)
    agenda, partials = Agenda.full(tree, LIKELIEST), gamma_partials(patterns, model)
    fit_lengths(tree, partials)
    model = fit_model(tree, partials, model, _ROUGH_TOLERANCE)
    interchange(tree, partials, agenda)
    _climb(tree, partials, agenda, everywhere, _GAMMA_EFFORT)
    if restarts := _restarts_due(tree, agenda.supports, matrix.alphabet):
        _restart(tree, partials, agenda, restarts, rng)
    model = fit_everything(tree, partials, model)
    supports = sh_alrt_supports(tree, partials, rng)
    return ThoroughTree(as_gene_tree(tree, rows, supports), model, log_likelihood(tree, partials))
