"""Nearest-neighbour interchanges (NNI), which also fit the lengths and give the supports."""

import math
from typing import NamedTuple

import numpy as np

from localpp.base.arrays import Array
from localpp.compiling.jit import inlined, kernel
from localpp.estimation.branches import WORTHWHILE, Fit, best_length, expand, fit_branch
from localpp.estimation.partials import STALE, Partials
from localpp.estimation.pruning import inputs
from localpp.estimation.topology import SHORTEST, Topology, beside, children, join, list_ends

CONFIDENT = 60.0  # a branch with less support is in doubt
_DECISIVE = 20.0  # a branch that gains this much is not compared with its rivals
LIKELIEST = -1  # the tie break that goes by the smallest differences in likelihood


class Agenda(NamedTuple):
    """A sweep visits the branches of restless nodes, and the inner branches that are in doubt."""

    restless: Array  # the number of sweeps for which each node stays so
    supports: Array  # of each end's branch: see `_support`
    tie_breaks: Array  # the pairing that each end's branch takes if none gains; 0 is its own

    @classmethod
    def full(cls, tree: Topology, tie_break: int = 0) -> "Agenda":
        ends = len(tree.across)
        return cls(np.ones(ends // 3, np.int64), np.zeros(ends), np.full(ends, tie_break))


@inlined
def swap(tree: Topology, supports: Array, near: int, far: int, pairing: int) -> None:
    """Pair the first subtree behind `near` with the first (1) or second (2) behind `far`.

    Of the two exchanges that do so, this takes the one that leaves the sweep's order valid.
    """
    here, there = beside(near)[1], beside(far)[pairing - 1]
    if here == tree.rootward[near // 3] or there == tree.rootward[far // 3]:
        here, there = beside(near)[0], beside(far)[2 - pairing]
    leaving, coming = tree.across[here], tree.across[there]
    join(tree, here, coming, tree.lengths[coming])
    join(tree, there, leaving, tree.lengths[leaving])
    supports[here], supports[there] = supports[coming], supports[leaving]


@inlined
def _support(chosen: Fit, rival: Fit) -> float:
    """In percent, 1 - p of a two-sided Kishino-Hasegawa (1989) test, in its normal form.

    Different sites speak for different pairings, so their gains are taken as independent.
    """
    lead, variance = chosen.gain - rival.gain, chosen.variance + rival.variance
    return (
        100 * math.erf(lead / math.sqrt(2 * variance))
        if lead > WORTHWHILE and variance > 0
        else 0.0
    )


@inlined
def _improve(tree: Topology, partials: Partials, agenda: Agenda, near: int, far: int) -> float:
    """Fit a branch, of which `far` may be a tip's end: what its best pairing gains on its own."""
    a, b = inputs(tree, partials, near)
    c, d = inputs(tree, partials, far)
    # Every other message now flows towards this branch, so none depends on it.
    partials.sender[near // 3] = partials.sender[far // 3] = STALE
    start = tree.lengths[near]
    if far < 3 * tree.tips:
        rises = expand(partials, a, b, c, d) > 0
        join(tree, near, far, best_length(partials, start) if rises else SHORTEST)
        return 0.0
    own = fit_branch(partials, a, b, c, d, start)
    with_c = with_d = Fit(SHORTEST, 0.0, 0.0)
    if own.gain < _DECISIVE:
        with_c = fit_branch(partials, a, c, b, d, start)
        with_d = fit_branch(partials, a, d, b, c, start)
    fits, rival = (own, with_c, with_d), 1 + (with_d.gain > with_c.gain)
    pairing = 0 if own.gain > WORTHWHILE else agenda.tie_breaks[near]
    if pairing == LIKELIEST:
        pairing = rival if fits[rival].gain > own.gain else 0
    pairing = rival if fits[rival].gain > own.gain + WORTHWHILE else pairing
    if pairing:
        swap(tree, agenda.supports, near, far, pairing)
    chosen, second, third = fits[pairing], fits[(pairing + 1) % 3], fits[(pairing + 2) % 3]
    join(tree, near, far, chosen.length)
    support = _support(chosen, second if second.gain > third.gain else third)
    agenda.supports[near] = agenda.supports[far] = support
    return float(chosen.gain - own.gain)


@kernel
def interchange(tree: Topology, partials: Partials, agenda: Agenda) -> float:
    """One sweep, from the tips inwards: the log-likelihood gained by changes of topology."""
    restless, gained = agenda.restless, 0.0
    for position in range(list_ends(tree) - 1, -1, -1):
        end = tree.order[position]
        near, far = max(end, tree.across[end]), min(end, tree.across[end])
        in_doubt = far >= 3 * tree.tips and agenda.supports[near] < CONFIDENT
        if in_doubt or restless[near // 3] or restless[far // 3]:
            gain = _improve(tree, partials, agenda, near, far)
            if gain > 0:
                gained += gain
                for stirred in near, far:
                    left, right = children(tree.across, stirred)
                    restless[stirred // 3] = restless[left // 3] = restless[right // 3] = 2
    for node in range(len(restless)):
        restless[node] = max(restless[node] - 1, 0)
    return gained
