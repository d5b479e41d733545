"""Subtree pruning and regrafting (SPR).

A subtree is tried at each node within reach, as the sister of either child, on a new branch of
fitted length. That crosses the runs of empty branches in a radiation, where every single
interchange gains nothing. Where a place is promising, all three branches around the graft are
fitted. A move is made only if it raises the likelihood.
"""

from typing import NamedTuple

import numpy as np

from localpp.base.arrays import Array
from localpp.compiling.jit import inlined, kernel, routine
from localpp.estimation.branches import WORTHWHILE, fit_branch, refit
from localpp.estimation.partials import FARTHEST, NOTHING, RATIOS, STALE, TRIAL, WALK, Partials
from localpp.estimation.pruning import blocks_of, inputs, joined, message, send, states_at
from localpp.estimation.states import dot, times
from localpp.estimation.topology import Topology, beside, children, join, list_ends
from localpp.estimation.trials import refit_subtree
from localpp.estimation.vectors import fused, load, log, store, total, zeros

_FIRST_GUESS = 0.002  # for the length of a new branch
# What fitting the other branches may add: some log-likelihood, and a share of the new one's gain.
_HOPE, _HOPED_SHARE = 2.0, 0.5


class Effort(NamedTuple):
    """How far to look, by the log-likelihood that a subtree loses where it merely meets a node."""

    passes: float  # with a greater loss it goes no farther
    tries: float  # and is not tried on that node's branches
    refits: bool  # whether a promising graft has its three branches fitted


class _Graft(NamedTuple):
    gain: float
    sister: int  # her end, or -1 for no move
    shared_length: float  # of the new branch, above the two
    sister_length: float
    own_length: float


@routine
def _attachment(partials: Partials, moving: int, a: int, b: int, c: int) -> float:
    """The log-likelihood with a message added where three others meet, less that without it."""
    messages, frequencies, score = partials.messages, partials.frequencies, zeros()
    added, first, second, third = messages[moving], messages[a], messages[b], messages[c]
    ratios = messages[RATIOS]
    # Two short loops keep the processor fuller than one long one.
    for stack in range(len(partials.stacks) - 1):
        with_it, without, (start, end) = zeros(), zeros(), blocks_of(partials, stack)
        for block in range(start, end):
            rest = times(joined(partials, first, second, block), states_at(partials, third, block))
            whole = times(rest, states_at(partials, added, block))
            with_it = with_it + dot(whole, frequencies, 0, 1)
            without = without + dot(rest, frequencies, 0, 1)
        store(ratios, stack, with_it / without)
    for stack in range(len(partials.stacks) - 1):
        score = fused(load(partials.weights, stack), log(load(ratios, stack)), score)
    return float(total(score))


@inlined
def _refitted(
    tree: Topology, partials: Partials, graft: _Graft, moving: int, aunt: int, behind: int
) -> _Graft:
    """With better lengths. `moving` is an end; `aunt` and `behind` are the rows above the graft."""
    above, sister, own = TRIAL, TRIAL - 1, TRIAL - 2
    send(partials, aunt, behind, graft.shared_length, above)
    sister_length, first = refit_subtree(tree, partials, graft.sister, above, moving // 3, sister)
    own_length, second = refit_subtree(tree, partials, moving, above, sister, own)
    shared_length, third = refit(partials, own, sister, aunt, behind, graft.shared_length)
    gain = graft.gain + first + second + third
    return _Graft(gain, graft.sister, shared_length, sister_length, own_length)


@inlined
def _push(walk: Array, waiting: int, end: int, sibling: int, depth: int) -> int:
    """Queue the subtree of `end`, whose sibling's message is in a given row."""
    walk[waiting, 0], walk[waiting, 1], walk[waiting, 2] = end, sibling, depth
    return waiting + 1


@inlined
def _leads_on(tree: Topology, end: int) -> bool:
    """Whether the subtree of an end has an inner node besides its own."""
    return end >= 3 * tree.tips and max(children(tree.across, end)) >= 3 * tree.tips


@inlined
def _best_graft(
    tree: Topology, partials: Partials, stem: int, effort: Effort, walk: Array
) -> _Graft:
    """For the subtree across `stem`.

    The walk is depth first, so one row for each depth holds the message of all that lies behind.
    """
    moving = message(tree, partials, tree.across[stem])
    a, b = inputs(tree, partials, stem)
    current = _attachment(partials, moving, a, b, NOTHING)
    left, right = children(tree.across, stem)
    waiting = _push(walk, _push(walk, 0, left, b, 0), right, a, 0)
    best = _Graft(WORTHWHILE, -1, 0.0, 0.0, 0.0)
    while waiting:
        waiting -= 1
        end, sibling, depth = walk[waiting, 0], walk[waiting, 1], walk[waiting, 2]
        if end < 3 * tree.tips or depth == FARTHEST or not (depth or _leads_on(tree, end)):
            continue
        behind = WALK - depth
        send(partials, behind + 1 if depth else NOTHING, sibling, tree.lengths[end], behind)
        left, right = children(tree.across, end)
        at_node = _attachment(partials, moving, behind, left // 3, right // 3) - current
        if at_node < -effort.passes:
            continue
        for child, other in (left, right), (right, left):
            # A move past one node is an interchange, and is left to those.
            if depth and at_node > -effort.tries:
                fit = fit_branch(partials, moving, child // 3, other // 3, behind, _FIRST_GUESS)
                gain = at_node + fit.gain
                graft = _Graft(gain, child, fit.length, tree.lengths[child], tree.lengths[stem])
                hoped = gain + _HOPE + _HOPED_SHARE * fit.gain
                if effort.refits and fit.gain > 0 and hoped > best.gain:
                    graft = _refitted(tree, partials, graft, tree.across[stem], other // 3, behind)
                if graft.gain > best.gain:
                    best = graft
            waiting = _push(walk, waiting, child, other // 3, depth + 1)
    return best


@inlined
def _move(tree: Topology, partials: Partials, stem: int, graft: _Graft, changed: Array) -> None:
    """Put the node of `stem` on the branch of its new sister, whose messages lead back to it."""
    node = tree.across[graft.sister] // 3
    while node != stem // 3:
        towards = tree.across[partials.sender[node]] // 3
        partials.sender[node], changed[node], node = STALE, True, towards
    left, right = children(tree.across, stem)
    for end in stem, left, right, graft.sister, tree.across[stem]:
        partials.sender[end // 3], changed[end // 3] = STALE, True
    join(tree, left, right, tree.lengths[left] + tree.lengths[right])
    upper, lower = beside(stem)
    join(tree, upper, tree.across[graft.sister], graft.shared_length)
    join(tree, lower, graft.sister, graft.sister_length)
    join(tree, stem, tree.across[stem], graft.own_length)


@kernel
def _sweep(
    tree: Topology, partials: Partials, movable: Array, effort: Effort, walk: Array, changed: Array
) -> float:
    gained = 0.0
    for position in range(list_ends(tree) - 1, -1, -1):
        end = tree.order[position]
        for stem in end, tree.across[end]:
            if stem >= 3 * tree.tips and movable[stem]:
                graft = _best_graft(tree, partials, stem, effort, walk)
                if graft.sister >= 0:
                    _move(tree, partials, stem, graft, changed)
                    gained += graft.gain
    return gained


def regraft(
    tree: Topology, partials: Partials, movable: Array, effort: Effort
) -> tuple[float, Array]:
    """Move the subtree across each `movable` end to its best place.

    Returns the log-likelihood gained, and for each node whether a move has passed it.
    """
    walk, changed = np.empty((FARTHEST + 2, 3), np.int64), np.zeros(len(partials.sender), np.bool_)
    return _sweep(tree, partials, movable, effort, walk, changed), changed
