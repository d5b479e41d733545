"""The memory of a search: an alignment laid out in vectors, and a message for each node.

A *stack* is a pattern for each lane, all of which have the same rates. It has a *block* for each
of those rates, and a site's likelihood is the sum over its stack's blocks.
"""

from typing import NamedTuple

import numpy as np

from localpp.base.arrays import Array
from localpp.compiling.jit import kernel
from localpp.estimation.model import SiteModel
from localpp.estimation.vectors import LANES, RATES, aligned
from localpp.sequences.patterns import Patterns

STALE = -1
# Rows of `messages` past the nodes', counted from the end.
NOTHING = -1  # of an empty subtree: all ones
OBSERVED = -2  # of a tip, before its branch
RATIOS = -3  # see `branches.expand`
SITE_GAINS = -4  # see `branches.record_change`
TRIAL = -5  # this and the four before it hold messages along branches whose lengths are on trial
WALK = -10  # from here back, a row for each node that a moving subtree has passed
FARTHEST = 12  # the most of those


class Partials(NamedTuple):
    messages: Array  # [row, block, state and lane]
    sender: Array  # for each node, the end whose message it holds, or STALE
    observed: Array  # [tip, stack and lane]: a bit for each state that the tip may have
    weights: Array  # [stack and lane]; 0 where a stack is padded
    stacks: Array  # the first block of each, and then the number of blocks
    categories: Array  # of each block
    frequencies: Array
    inverse_frequencies: Array
    basis: Array
    decay: Array
    table: Array  # room for a matrix of transitions and two more rows, for each category
    pending: Array  # room for a stack of ends
    states: tuple[bool, ...]  # as many as the alphabet has: see `states.py`


@kernel
def _plan(weights: Array, slowest: Array, fastest: Array, free: Array) -> tuple[int, int]:
    """Give each range of categories its first `free` lane: the numbers of stacks and blocks."""
    for pattern in range(len(weights)):
        free[slowest[pattern], fastest[pattern]] += weights[pattern] > 0
    stacks = blocks = 0
    for first in range(RATES):
        for last in range(first, RATES):
            own, free[first, last] = (free[first, last] + LANES - 1) // LANES, stacks * LANES
            stacks, blocks = stacks + own, blocks + own * (last - first + 1)
    return stacks, blocks


@kernel
def _fill(
    partials: Partials, patterns: Patterns, sets: Array, slowest: Array, fastest: Array, free: Array
) -> None:
    """Put each pattern that has weight in the next `free` lane of its range of categories."""
    stacks, any_pattern = partials.stacks, np.empty(len(partials.stacks), np.int64)
    for pattern in range(len(slowest)):
        if patterns.weights[pattern]:
            lane, column = free[slowest[pattern], fastest[pattern]], patterns.columns[pattern]
            free[slowest[pattern], fastest[pattern]] += 1
            partials.weights[lane], any_pattern[lane // LANES] = patterns.weights[pattern], pattern
            for tip in range(len(column)):
                partials.observed[tip, lane] = sets[column[tip]]
    stacks[0] = block = 0
    for stack in range(len(stacks) - 1):
        for category in range(slowest[any_pattern[stack]], fastest[any_pattern[stack]] + 1):
            partials.categories[block] = category
            block += 1
        stacks[stack + 1] = block
    for node in range(len(partials.sender)):
        partials.sender[node] = STALE
    for block in range(len(partials.categories)):
        for position in range(len(partials.states) * LANES):
            partials.messages[NOTHING, block, position] = 1


def partials_of(patterns: Patterns, model: SiteModel) -> Partials:
    """With no message yet. Patterns that have the same rates keep their order."""
    free = np.zeros((RATES, RATES), np.int64)
    stacks, blocks = _plan(patterns.weights, model.slowest, model.fastest, free)
    tips, states = patterns.columns.shape[1], model.alphabet.states
    nodes = 2 * tips - 2
    partials = Partials(
        messages=aligned(nodes + FARTHEST - WALK, blocks, states * LANES),
        sender=np.empty(nodes, np.int64),
        observed=np.ones((tips, stacks * LANES), np.int32),
        weights=np.zeros(stacks * LANES, np.float32),
        stacks=np.empty(stacks + 1, np.int64),
        categories=np.empty(blocks, np.uint8),
        frequencies=model.frequencies,
        inverse_frequencies=1 / model.frequencies,
        basis=model.basis,
        decay=model.decay,
        table=aligned((states + 2) * states * RATES),
        pending=np.empty(nodes, np.int64),
        states=(True,) * states,
    )
    _fill(partials, patterns, model.alphabet.state_sets, model.slowest, model.fastest, free)
    return partials
