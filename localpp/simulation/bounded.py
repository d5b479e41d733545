"""A family's gene tree within its locus tree (Rasmussen and Kellis 2012).

A new locus begins as one copy, so all its lineages must coalesce before the duplication. That can
be far too unlikely to wait for. So the number of lineages at each end of each segment is drawn
first, given that bound, and then the times at which they coalesce, given their numbers.
"""

import math

import numpy as np

from localpp.base.arrays import Array
from localpp.compiling.jit import kernel
from localpp.simulation.locus_tree import Segment
from localpp.trees.gene_tree import GeneTree, binary_postorder

# The bound only favours fewer lineages, so counts that are this unlikely without it stay so.
_NEGLIGIBLE = 1e-12
_EXTRA_TERMS = 18  # of a series in which term k is at most 1 / k!


@kernel
def transitions(most: int, time: float) -> Array:
    """[i, j] is the chance that i lineages leave j after `time`.

    The usual alternating series would lose the small chances, which the bound makes matter.
    This one adds only positive terms, over a short time that is then doubled.
    """
    fastest, doublings = most * (most - 1) / 2, 0
    while fastest * time > 1:
        time, doublings = time / 2, doublings + 1
    term = np.eye(most + 1) * math.exp(-fastest * time)
    chances = term.copy()
    for order in range(1, most + _EXTRA_TERMS):
        for i in range(most, 0, -1):
            rate = i * (i - 1) / 2
            for j in range(1, i + 1):
                term[i, j] = (term[i, j] * (fastest - rate) + term[i - 1, j] * rate) * time / order
                chances[i, j] += term[i, j]
    for _ in range(doublings):
        half, chances = chances, np.zeros((most + 1, most + 1))
        for i in range(1, most + 1):
            for between in range(1, i + 1):
                for j in range(1, between + 1):
                    chances[i, j] += half[i, between] * half[between, j]
    return chances


def _drawn(weights: Array, rng: np.random.Generator) -> int:
    running = np.cumsum(weights)
    return int(np.searchsorted(running, rng.random() * running[-1], "right"))


def _lineage_counts(segments: list[Segment], rng: np.random.Generator) -> list[int]:
    """How many lineages leave the upper end of each segment."""
    one = np.array([0.0, 1.0])
    joint: list[Array] = []  # the chances of each count at the lower end and at the upper
    above: list[Array] = []
    for segment in segments:
        entering = np.ones(1) if segment.children else one
        for child in segment.children:
            entering = np.convolve(entering, above[child])
        entering = entering[: np.flatnonzero(entering > _NEGLIGIBLE)[-1] + 1]
        if segment.end == math.inf:
            joint.append(np.outer(entering, one))
        else:
            chances = transitions(len(entering) - 1, segment.coalescent_length)
            joint.append(entering[:, None] * chances)
        above.append(one if segment.is_new else joint[-1].sum(axis=0))
    leaving = [1] * len(segments)
    for index in reversed(range(len(segments))):
        if children := segments[index].children:
            count = leaving[children[0]] = _drawn(joint[index][:, leaving[index]], rng)
        if len(children) == 2:
            left, right = (np.append(above[child], np.zeros(count))[:count] for child in children)
            leaving[children[0]] = 1 + _drawn(left[1:] * right[:0:-1], rng)
            leaving[children[1]] = count - leaving[children[0]]
    return leaving


def coalescence_times(entering: int, leaving: int, time: float, rng: np.random.Generator) -> Array:
    """From a segment's lower end, given how many lineages enter it and how many leave.

    The waits are exponential, with each rate less that of the lineages that leave, given that
    they fit in the time. Shorter ones are proposed, so that they often do.
    """
    counts = np.arange(entering, leaving, -1)
    rates, tilt = (counts * (counts - 1) - leaving * (leaving - 1)) / 2, 0.0
    while (1 / (rates + tilt)).sum() > time:
        tilt = 1.2 * tilt + 1 / time
    while True:
        times: Array = np.cumsum(rng.standard_exponential(len(rates)) / (rates + tilt))
        spare = time - times[-1]
        if spare > 0 and (not tilt or rng.standard_exponential() > tilt * spare):
            return times


def family_tree(segments: list[Segment], rates: Array, rng: np.random.Generator) -> GeneTree:
    """A leaf is the index of its segment. A length is time multiplied by its population's rate."""
    leaving = _lineage_counts(segments, rng)
    leaves = [index for index, segment in enumerate(segments) if not segment.children]
    children, lengths = [(-1, -1)] * len(leaves), np.zeros(2 * len(leaves) - 1)
    held = {segment: [leaf] for leaf, segment in enumerate(leaves)}
    for index, segment in enumerate(segments):
        lineages = held.setdefault(index, [])
        for child in segment.children:
            lineages += held.pop(child)
        duration, now = segment.coalescent_length, 0.0
        rate = rates[segment.population] * segment.size
        if len(lineages) > leaving[index]:
            for time in coalescence_times(len(lineages), leaving[index], duration, rng).tolist():
                lengths[lineages] += (time - now) * rate
                first, second = (lineages.pop(int(rng.random() * len(lineages))) for _ in range(2))
                lineages.append(len(children))
                children.append((first, second))
                now = time
        if duration < math.inf:
            lengths[lineages] += (duration - now) * rate
    order = binary_postorder(np.array(children), len(children) - 1)
    codes = np.array(leaves + [-2] * (len(leaves) - 1), np.int32)
    return GeneTree.unsupported(codes[order], lengths[order])
