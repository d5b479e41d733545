"""Subtree pruning and regrafting (SPR).

A subtree is tried at each node within reach, as the sister of either child, on a new branch of
fitted length; no other length changes. That crosses the runs of empty branches in a radiation,
where every single interchange gains nothing. A move is made only if it raises the likelihood.
"""

import numpy as np

from localpp.base.arrays import Array
from localpp.compiling.jit import inlined, kernel, routine
from localpp.estimation.branches import WORTHWHILE, fit_branch
from localpp.estimation.partials import FARTHEST, NOTHING, RATIOS, STALE, Partials
from localpp.estimation.pruning import (
    blocks_of,
    dot,
    inputs,
    joined,
    message,
    send,
    states_at,
    times,
)
from localpp.estimation.topology import Topology, beside, children, join, list_ends
from localpp.estimation.vectors import fused, load, log, store, total, zeros

_FIRST_GUESS = 0.002  # for the length of a new branch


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
            rest = times(joined(first, second, block), states_at(third, block))
            with_it = with_it + dot(times(rest, states_at(added, block)), frequencies, 0, 1)
            without = without + dot(rest, frequencies, 0, 1)
        store(ratios, stack, with_it / without)
    for stack in range(len(partials.stacks) - 1):
        score = fused(load(partials.weights, stack), log(load(ratios, stack)), score)
    return float(total(score))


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
    tree: Topology, partials: Partials, stem: int, slack: float, walk: Array
) -> tuple[float, int, float]:
    """For the subtree across `stem`: the gain, the new sister's end or -1, and the new length.

    The walk is depth first, so one row for each depth holds the message of all that lies behind.
    """
    moving = message(tree, partials, tree.across[stem])
    a, b = inputs(tree, partials, stem)
    current = _attachment(partials, moving, a, b, NOTHING)
    left, right = children(tree.across, stem)
    waiting = _push(walk, _push(walk, 0, left, b, 0), right, a, 0)
    best = WORTHWHILE, -1, 0.0
    while waiting:
        waiting -= 1
        end, sibling, depth = walk[waiting, 0], walk[waiting, 1], walk[waiting, 2]
        if end < 3 * tree.tips or depth == FARTHEST or not (depth or _leads_on(tree, end)):
            continue
        behind = RATIOS - 1 - depth
        send(partials, behind + 1 if depth else NOTHING, sibling, tree.lengths[end], behind)
        left, right = children(tree.across, end)
        at_node = _attachment(partials, moving, behind, left // 3, right // 3) - current
        if at_node < -slack:
            continue
        for child, other in (left, right), (right, left):
            if depth:  # a move past one node is an interchange, and is left to those
                fit = fit_branch(partials, moving, child // 3, other // 3, behind, _FIRST_GUESS)
                if at_node + fit.gain > best[0]:
                    best = at_node + fit.gain, child, fit.length
            waiting = _push(walk, waiting, child, other // 3, depth + 1)
    return best


@inlined
def _graft(tree: Topology, partials: Partials, stem: int, sister: int, length: float) -> None:
    """Move the node of `stem` onto the branch of `sister`, whose messages lead back to it."""
    node = tree.across[sister] // 3
    while node != stem // 3:
        towards = tree.across[partials.sender[node]] // 3
        partials.sender[node], node = STALE, towards
    left, right = children(tree.across, stem)
    partials.sender[left // 3] = partials.sender[right // 3] = partials.sender[node] = STALE
    join(tree, left, right, tree.lengths[left] + tree.lengths[right])
    upper, lower = beside(stem)
    join(tree, upper, tree.across[sister], length)
    join(tree, lower, sister, tree.lengths[sister])


@kernel
def _sweep(tree: Topology, partials: Partials, movable: Array, slack: float, walk: Array) -> float:
    gained = 0.0
    for position in range(list_ends(tree) - 1, -1, -1):
        end = tree.order[position]
        for stem in end, tree.across[end]:
            if stem >= 3 * tree.tips and movable[stem]:
                gain, sister, length = _best_graft(tree, partials, stem, slack, walk)
                if sister >= 0:
                    _graft(tree, partials, stem, sister, length)
                    gained += gain
    return gained


def regraft(tree: Topology, partials: Partials, movable: Array, slack: float) -> float:
    """Move the subtree across each `movable` end to its best place: the log-likelihood gained.

    A subtree goes no farther once it has lost more than `slack`.
    """
    return _sweep(tree, partials, movable, slack, np.empty((FARTHEST + 2, 3), np.int64))
