"""Felsenstein's pruning, on blocks of eight patterns that share a rate.

Each node keeps one *message*: the likelihood of the subtree of one of its ends, given each base
at the far end of that branch. A message is scaled freely at each site, since the search needs only
ratios in which the scale cancels. The invariant: if `sender[node]` is an end, then the node's
message is that end's and is up to date, as are all the messages that it was made from.
"""

from typing import NamedTuple

import numpy as np

from localpp.compiling.jit import Array, inlined, kernel, routine
from localpp.estimate.model import SiteModel
from localpp.estimate.patterns import Patterns
from localpp.estimate.topology import Topology, children, list_ends
from localpp.estimate.vectors import LANES, Vector, aligned, expm1, load, log, matches, store

STALE = -1
# Rows of `messages` past the nodes', counted from the end.
NOTHING = -1  # of an empty subtree: all ones
OBSERVED = -2  # of a tip, before its branch
RATIOS = -3  # see `branches.expand`
FARTHEST = 12  # nodes that a subtree may pass in one move; each takes a row, before RATIOS
States = tuple[Vector, Vector, Vector, Vector]


class Partials(NamedTuple):
    messages: Array  # [row, block, base and lane]
    sender: Array
    bases: Array  # [tip, block and lane]
    weights: Array  # [block and lane]; 0 where a block is padded
    categories: Array  # of each block
    frequencies: Array
    basis: Array
    decay: Array
    table: Array  # room for 16 values for each category
    pending: Array  # room for a stack of ends


@kernel
def _lay_out(partials: Partials, patterns: Patterns, categories: Array, free: Array) -> None:
    """Put each pattern that has weight in the next `free` lane of its category."""
    for pattern in range(len(categories)):
        if patterns.weights[pattern]:
            lane, column = free[categories[pattern]], patterns.columns[pattern]
            free[categories[pattern]] += 1
            partials.weights[lane] = patterns.weights[pattern]
            partials.categories[lane // LANES] = categories[pattern]
            for tip in range(len(column)):
                partials.bases[tip, lane] = column[tip]


def partials_of(patterns: Patterns, model: SiteModel) -> Partials:
    """With no message yet. Patterns keep their order within a category."""
    sizes = -(-np.bincount(model.categories[patterns.weights > 0]) // LANES)
    reach, tips = sizes.cumsum(), patterns.columns.shape[1]
    blocks, nodes = int(reach[-1]), 2 * tips - 2
    partials = Partials(
        messages=aligned(nodes + FARTHEST - RATIOS, blocks, 4 * LANES),
        sender=np.full(nodes, STALE),
        bases=np.zeros((tips, blocks * LANES), np.float32),
        weights=np.zeros(blocks * LANES, np.float32),
        categories=np.empty(blocks, np.uint8),
        frequencies=model.frequencies,
        basis=model.basis,
        decay=model.decay,
        table=np.empty(16 * LANES, np.float32),
        pending=np.empty(nodes, np.int64),
    )
    partials.messages[NOTHING] = 1
    _lay_out(partials, patterns, model.categories, LANES * (reach - sizes))
    return partials


@inlined
def states_at(message: Array, block: int) -> States:
    at = 4 * block
    return load(message, at), load(message, at + 1), load(message, at + 2), load(message, at + 3)


@inlined
def times(x: States, y: States) -> States:
    return x[0] * y[0], x[1] * y[1], x[2] * y[2], x[3] * y[3]


@inlined
def dot(x: States, values: Array, first: int, step: int) -> Vector:
    near = x[0] * values[first] + x[1] * values[first + step]
    return near + x[2] * values[first + 2 * step] + x[3] * values[first + 3 * step]


@routine
def _tabulate_transitions(partials: Partials, length: float) -> None:
    """As a departure from the identity, which keeps a short branch accurate in float32."""
    basis, decay = partials.basis, partials.decay
    first = expm1(load(decay, 0) * length)
    second = expm1(load(decay, 1) * length)
    third = expm1(load(decay, 2) * length)
    for i in range(4):
        scale = np.float32(1) / partials.frequencies[i]
        x, y, z = first * basis[i], second * basis[4 + i], third * basis[8 + i]
        for j in range(4):
            change = x * basis[j] + y * basis[4 + j] + z * basis[8 + j]
            store(partials.table, 4 * i + j, change * scale + int(i == j))


@routine
def send(partials: Partials, left: int, right: int, length: float, target: int) -> None:
    """Join the messages in two rows, and carry the result along a branch into a third."""
    _tabulate_transitions(partials, length)
    messages, table = partials.messages, partials.table
    first, second, sent = messages[left], messages[right], messages[target]
    for block in range(len(sent)):
        joint = times(states_at(first, block), states_at(second, block))
        scale, category = (
            1 / (joint[0] + joint[1] + (joint[2] + joint[3])),
            partials.categories[block],
        )
        for base in range(4):
            store(
                sent,
                4 * block + base,
                dot(joint, table, 4 * LANES * base + category, LANES) * scale,
            )


@routine
def _observe(partials: Partials, tip: int) -> None:
    bases, observed = partials.bases[tip], partials.messages[OBSERVED]
    for block in range(len(observed)):
        seen = load(bases, block)
        for base in range(4):
            store(observed, 4 * block + base, matches(seen, base))


@routine
def message(tree: Topology, partials: Partials, wanted: int) -> int:
    """The row with an end's message, after computing whatever it lacks."""
    sender, pending = partials.sender, partials.pending
    pending[0], waiting = wanted, int(sender[wanted // 3] != wanted)
    while waiting:
        end = pending[waiting - 1]
        if end < 3 * tree.tips:
            _observe(partials, end // 3)
            left, right = OBSERVED, NOTHING
        else:
            first, second = children(tree.across, end)
            left, right = first // 3, second // 3
            if sender[left] != first or sender[right] != second:
                pending[waiting] = first if sender[left] != first else second
                waiting += 1
                continue
        send(partials, left, right, tree.lengths[end], end // 3)
        sender[end // 3] = end
        waiting -= 1
    return wanted // 3


@routine
def inputs(tree: Topology, partials: Partials, end: int) -> tuple[int, int]:
    """The rows of the two messages that an end's message is made from."""
    if end < 3 * tree.tips:
        _observe(partials, end // 3)
        return OBSERVED, NOTHING
    left, right = children(tree.across, end)
    return message(tree, partials, left), message(tree, partials, right)


@kernel
def pattern_log_likelihoods(tree: Topology, partials: Partials, result: Array) -> None:
    """For each lane of each block, undoing the scale that `send` gave each inner node."""
    messages = partials.messages
    rest, count = messages[message(tree, partials, tree.across[0])], list_ends(tree)
    _observe(partials, 0)
    for block in range(len(rest)):
        joint = times(states_at(rest, block), states_at(messages[OBSERVED], block))
        logarithm = log(dot(joint, partials.frequencies, 0, 1))
        for end in tree.order[:count]:
            if end >= 3 * tree.tips:
                left, right = children(tree.across, end)
                joint = times(
                    states_at(messages[left // 3], block), states_at(messages[right // 3], block)
                )
                logarithm = logarithm + log(joint[0] + joint[1] + (joint[2] + joint[3]))
        store(result, block, logarithm)
