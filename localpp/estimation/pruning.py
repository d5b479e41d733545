"""Felsenstein's pruning.

Each node keeps one *message*: the likelihood of the subtree of one of its ends, given each base
at the far end of that branch. A message is scaled freely at each site, since the search needs only
ratios in which the scale cancels. The invariant: if `sender[node]` is an end, then the node's
message is that end's and is up to date, as are all the messages that it was made from.
"""

import numpy as np

from localpp.base.arrays import Array
from localpp.compiling.jit import inlined, kernel, routine, unsigned
from localpp.estimation.partials import NOTHING, OBSERVED, Partials
from localpp.estimation.topology import Topology, children, list_ends
from localpp.estimation.vectors import LANES, Vector, expm1, fused, load, log, matches, store, zeros
from localpp.sequences.alphabets import DNA

GAP = DNA.gap  # as a constant, for the kernels
States = tuple[Vector, Vector, Vector, Vector]


@inlined
def blocks_of(partials: Partials, stack: int) -> tuple[int, int]:
    """Its first block, and the one past its last."""
    return partials.stacks[unsigned(stack)], partials.stacks[unsigned(stack + 1)]


@inlined
def states_at(message: Array, block: int) -> States:
    at = 4 * block
    return load(message, at), load(message, at + 1), load(message, at + 2), load(message, at + 3)


@inlined
def times(x: States, y: States) -> States:
    return x[0] * y[0], x[1] * y[1], x[2] * y[2], x[3] * y[3]


@inlined
def joined(first: Array, second: Array, block: int) -> States:
    return times(states_at(first, block), states_at(second, block))


@inlined
def summed(x: States) -> Vector:
    return x[0] + x[1] + (x[2] + x[3])


@inlined
def dot(x: States, values: Array, first: int, step: int) -> Vector:
    total = x[0] * values[unsigned(first)]
    total = fused(x[1], values[unsigned(first + step)], total)
    total = fused(x[2], values[unsigned(first + 2 * step)], total)
    return fused(x[3], values[unsigned(first + 3 * step)], total)


@inlined
def _tabulate_transitions(partials: Partials, length: float) -> None:
    """As a departure from the identity, which keeps a short branch accurate in float32."""
    basis, decay = partials.basis, partials.decay
    first = expm1(load(decay, 0) * length)
    second = expm1(load(decay, 1) * length)
    third = expm1(load(decay, 2) * length)
    for i in range(4):
        scale = np.float32(1) / partials.frequencies[i]
        x, y = first * (basis[i] * scale), second * (basis[4 + i] * scale)
        z = third * (basis[8 + i] * scale)
        for j in range(4):
            change = fused(z, basis[8 + j], fused(y, basis[4 + j], x * basis[j]))
            store(partials.table, 4 * i + j, change + 1 if i == j else change)


@inlined
def _carry(partials: Partials, states: States, scale: Vector, sent: Array, block: int) -> None:
    """Along the branch that was tabulated last."""
    table, category = partials.table, int(partials.categories[unsigned(block)])
    carried = (
        dot(states, table, category, LANES),
        dot(states, table, 4 * LANES + category, LANES),
        dot(states, table, 8 * LANES + category, LANES),
        dot(states, table, 12 * LANES + category, LANES),
    )
    for base in range(4):
        store(sent, 4 * block + base, carried[base] * scale)


@routine
def send(partials: Partials, left: int, right: int, length: float, target: int) -> None:
    """Join the messages in two rows, and carry the result along a branch into a third."""
    _tabulate_transitions(partials, length)
    messages = partials.messages
    first, second, sent = messages[left], messages[right], messages[target]
    for stack in range(len(partials.stacks) - 1):
        start, end = blocks_of(partials, stack)
        joint = joined(first, second, start)
        if end == start + 1:
            _carry(partials, joint, 1 / summed(joint), sent, start)
            continue
        total = summed(joint)
        for block in range(start + 1, end):
            total = total + summed(joined(first, second, block))
        for block in range(start, end):
            _carry(partials, joined(first, second, block), 1 / total, sent, block)


@inlined
def _seen(partials: Partials, tip: int, stack: int) -> States:
    base = load(partials.bases[tip], stack)
    gap = matches(base, GAP)
    return (
        matches(base, 0) + gap,
        matches(base, 1) + gap,
        matches(base, 2) + gap,
        matches(base, 3) + gap,
    )


@routine
def _send_tip(partials: Partials, tip: int, length: float) -> None:
    _tabulate_transitions(partials, length)
    sent = partials.messages[tip]
    for stack in range(len(partials.stacks) - 1):
        start, end = blocks_of(partials, stack)
        for block in range(start, end):
            _carry(partials, _seen(partials, tip, stack), zeros() + 1, sent, block)


@routine
def _observe(partials: Partials, tip: int) -> None:
    observed = partials.messages[OBSERVED]
    for stack in range(len(partials.stacks) - 1):
        seen, (start, end) = _seen(partials, tip, stack), blocks_of(partials, stack)
        for block in range(start, end):
            for base in range(4):
                store(observed, 4 * block + base, seen[base])


@routine
def message(tree: Topology, partials: Partials, wanted: int) -> int:
    """The row with an end's message, after computing whatever it lacks."""
    sender, pending = partials.sender, partials.pending
    pending[0], waiting = wanted, int(sender[wanted // 3] != wanted)
    while waiting:
        end = pending[waiting - 1]
        if end < 3 * tree.tips:
            _send_tip(partials, end // 3, tree.lengths[end])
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


@inlined
def _stack_sum(partials: Partials, left: int, right: int, stack: int) -> Vector:
    """What `send` divides by."""
    total, (start, end) = zeros(), blocks_of(partials, stack)
    for block in range(start, end):
        total = total + summed(joined(partials.messages[left], partials.messages[right], block))
    return total


@kernel
def pattern_log_likelihoods(tree: Topology, partials: Partials, result: Array) -> None:
    """For each lane of each stack, undoing the scale that `send` gave each inner node."""
    rest = partials.messages[message(tree, partials, tree.across[0])]
    _observe(partials, 0)
    for stack in range(len(partials.stacks) - 1):
        likelihood, (start, end) = zeros(), blocks_of(partials, stack)
        for block in range(start, end):
            joint = joined(rest, partials.messages[OBSERVED], block)
            likelihood = likelihood + dot(joint, partials.frequencies, 0, 1)
        store(result, stack, log(likelihood))
    for end in tree.order[: list_ends(tree)]:
        if end >= 3 * tree.tips:
            left, right = children(tree.across, end)
            for stack in range(len(partials.stacks) - 1):
                scale = _stack_sum(partials, left // 3, right // 3, stack)
                store(result, stack, load(result, stack) + log(scale))
