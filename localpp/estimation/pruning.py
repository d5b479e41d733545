"""Felsenstein's pruning.

Each node keeps one *message*: the likelihood of the subtree of one of its ends, given each state
at the far end of that branch. A message is scaled freely at each site, since the search needs only
ratios in which the scale cancels. The invariant: if `sender[node]` is an end, then the node's
message is that end's and is up to date, as are all the messages that it was made from.
"""

import numpy as np

from localpp.base.arrays import Array
from localpp.compiling.jit import inlined, kernel, routine, unsigned
from localpp.estimation.partials import NOTHING, OBSERVED, Partials
from localpp.estimation.states import (
    States,
    dot,
    from_bits,
    load_rate_states,
    load_states,
    store_states,
    summed,
    times,
)
from localpp.estimation.topology import Topology, children, list_ends
from localpp.estimation.vectors import (
    RATES,
    Vector,
    expm1,
    fused,
    load,
    load_rates,
    log,
    store,
    zeros,
)

# Added to each number of a message. Two subtrees may each rule out the rate that the other needs,
# and their product must not fall out of the range of float32.
_FLOOR = 1e-18


@inlined
def blocks_of(partials: Partials, stack: int) -> tuple[int, int]:
    """Its first block, and the one past its last."""
    return partials.stacks[unsigned(stack)], partials.stacks[unsigned(stack + 1)]


@inlined
def states_at(partials: Partials, message: Array, block: int) -> States:
    return load_states(message, len(partials.states) * block, partials.states)


@inlined
def joined(partials: Partials, first: Array, second: Array, block: int) -> States:
    joint: States = times(states_at(partials, first, block), states_at(partials, second, block))
    return joint


@inlined
def _tabulate_transitions(partials: Partials, length: float) -> None:
    """As a departure from the identity, which keeps a short branch accurate in float32."""
    basis, table, states = partials.basis, partials.table, len(partials.states)
    changes, scaled = states * states, states * (states + 1)  # the two rows after the matrix
    for k in range(states - 1):
        store(table, changes + k, expm1(load_rates(partials.decay, k) * length))
    for i in range(states):
        for k in range(states - 1):
            store(
                table, scaled + k, load_rates(table, changes + k) * basis[unsigned(states * k + i)]
            )
        row = load_rate_states(table, scaled, partials.states[1:])
        inverse = partials.inverse_frequencies[unsigned(i)]
        store(table, states * i + i, fused(dot(row, basis, i, states), inverse, 1))
        for j in range(i):
            flow = dot(row, basis, j, states)  # the same both ways, as the model is reversible
            store(table, states * i + j, flow * inverse)
            store(table, states * j + i, flow * partials.inverse_frequencies[unsigned(j)])


@inlined
def _carry(partials: Partials, joint: States, scale: Vector, sent: Array, block: int) -> None:
    """Along the branch that was tabulated last."""
    states, category = len(joint), np.int64(partials.categories[unsigned(block)])
    for state in range(states):
        carried = dot(joint, partials.table, states * state * RATES + category, RATES)
        store(sent, states * block + state, fused(carried, scale, _FLOOR))


@inlined
def _stack_sum(partials: Partials, first: Array, second: Array, stack: int) -> Vector:
    """What `send` divides by."""
    start, end = blocks_of(partials, stack)
    total = summed(joined(partials, first, second, start))
    for block in range(start + 1, end):
        total = total + summed(joined(partials, first, second, block))
    return total


@routine
def send(partials: Partials, left: int, right: int, length: float, target: int) -> None:
    """Join the messages in two rows, and carry the result along a branch into a third."""
    _tabulate_transitions(partials, length)
    messages = partials.messages
    first, second, sent = messages[left], messages[right], messages[target]
    for stack in range(len(partials.stacks) - 1):
        start, end = blocks_of(partials, stack)
        if end == start + 1:
            joint = joined(partials, first, second, start)
            _carry(partials, joint, 1 / summed(joint), sent, start)
            continue
        scale = 1 / _stack_sum(partials, first, second, stack)
        for block in range(start, end):
            _carry(partials, joined(partials, first, second, block), scale, sent, block)


@inlined
def _seen(partials: Partials, tip: int, stack: int) -> States:
    seen: States = from_bits(load(partials.observed[tip], stack), partials.states)
    return seen


@routine
def _send_tip(partials: Partials, tip: int, length: float) -> None:
    _tabulate_transitions(partials, length)
    sent = partials.messages[tip]
    for stack in range(len(partials.stacks) - 1):
        seen, (start, end) = _seen(partials, tip, stack), blocks_of(partials, stack)
        for block in range(start, end):
            _carry(partials, seen, zeros() + 1, sent, block)


@routine
def _observe(partials: Partials, tip: int) -> None:
    observed = partials.messages[OBSERVED]
    for stack in range(len(partials.stacks) - 1):
        seen, (start, end) = _seen(partials, tip, stack), blocks_of(partials, stack)
        for block in range(start, end):
            store_states(observed, len(seen) * block, seen)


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


@kernel
def site_log_likelihoods(tree: Topology, partials: Partials, result: Array) -> None:
    """For each lane of each stack, undoing the scale that `send` gave each inner node."""
    messages = partials.messages
    rest = messages[message(tree, partials, tree.across[0])]
    _observe(partials, 0)
    for stack in range(len(partials.stacks) - 1):
        likelihood, (start, end) = zeros(), blocks_of(partials, stack)
        for block in range(start, end):
            joint = joined(partials, rest, messages[OBSERVED], block)
            likelihood = likelihood + dot(joint, partials.frequencies, 0, 1)
        store(result, stack, log(likelihood * (1 / (end - start))))
    for end in tree.order[: list_ends(tree)]:
        if end >= 3 * tree.tips:
            left, right = children(tree.across, end)
            first, second = messages[left // 3], messages[right // 3]
            for stack in range(len(partials.stacks) - 1):
                scale = _stack_sum(partials, first, second, stack)
                store(result, stack, load(result, stack) + log(scale))
