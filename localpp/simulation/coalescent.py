"""Gene trees under the multispecies coalescent, with optional gene flow.

Every species-tree node stands for the population on the branch above it. Going back in time, an
event moves lineages from one population to another: all of them at a speciation, some at a pulse
of gene flow. A population's coalescent is advanced only when an event touches it.
"""

from typing import NamedTuple

import numpy as np

from localpp.base.arrays import Array
from localpp.compiling.jit import kernel, routine
from localpp.trees.edit import parents_of
from localpp.trees.gene_tree import binary_postorder
from localpp.trees.treeset import TreeSet

TIME, SOURCE, TARGET, CHANCE = range(4)  # the columns of an array of events
_END = -1


class Populations(NamedTuple):
    taxon: Array  # of a leaf; negative for an ancestor
    parent: Array
    start: Array  # the age of the branch's lower end. Leaves need not be contemporary
    end: Array
    size: Array  # the mean time that two of its lineages take to coalesce

    @classmethod
    def of(cls, species_tree: TreeSet, sizes: Array | float = 1.0) -> "Populations":
        parent = parents_of(species_tree.nodes)
        depth = np.zeros(len(parent))
        for node in reversed(range(len(parent) - 1)):
            depth[node] = depth[parent[node]] + species_tree.lengths[node]
        start = depth.max() - depth
        end = np.append(start[parent[:-1]], np.inf)
        return cls(species_tree.nodes, parent, start, end, np.full(len(parent), sizes, float))

    def speciations(self) -> Array:
        below_root = np.arange(len(self.parent) - 1)
        return np.column_stack(
            [self.end[:-1], below_root, self.parent[:-1], np.ones(len(below_root))]
        )


class _State(NamedTuple):
    first: Array  # each population's lineages are a linked list
    following: Array
    held: Array  # how many lineages each population has
    now: Array  # how far back each population has been simulated
    since: Array  # how far back each lineage's length has been summed
    length: Array
    children: Array
    rates: Array
    sizes: Array


@routine
def _take(state: _State, population: int, position: int, time: float) -> int:
    """Remove a lineage from its population, bringing its length up to `time`."""
    previous, lineage = _END, state.first[population]
    for _ in range(position):
        previous, lineage = lineage, state.following[lineage]
    if previous == _END:
        state.first[population] = state.following[lineage]
    else:
        state.following[previous] = state.following[lineage]
    state.held[population] -= 1
    state.length[lineage] += (time - state.since[lineage]) * state.rates[population]
    return int(lineage)


@routine
def _put(state: _State, population: int, lineage: int, time: float) -> None:
    state.following[lineage], state.first[population] = state.first[population], lineage
    state.held[population] += 1
    state.since[lineage] = time


@kernel
def _coalesce(
    state: _State, population: int, until: float, made: int, rng: np.random.Generator
) -> int:
    """Run one population's coalescent back to `until`. Returns how many lineages now exist."""
    time, size = state.now[population], state.sizes[population]
    for lineages in range(state.held[population], 1, -1):
        time += size * rng.standard_exponential() / (lineages * (lineages - 1) / 2)
        if time >= until:
            break
        for side in range(2):
            position = int(rng.random() * (lineages - side))
            state.children[made, side] = _take(state, population, position, time)
        _put(state, population, made, time)
        made += 1
    state.now[population] = until
    return made


@kernel
def gene_tree(
    populations: Populations,
    events: Array,
    rates: Array,
    individuals: int,
    rng: np.random.Generator,
) -> tuple[Array, Array]:
    """One gene's nodes and lengths. A length is time multiplied by each population's rate.

    Individual i of species s is leaf `s * individuals + i`.
    """
    size, made = len(rates), individuals * int((populations.taxon >= 0).sum())
    leaves, most = made, 2 * made - 1
    state = _State(
        np.full(size, _END),
        np.full(most, _END),
        np.zeros(size, np.int64),
        populations.start.copy(),
        np.zeros(most),
        np.zeros(most),
        np.full((most, 2), _END),
        rates,
        populations.size,
    )
    for population in range(size):
        if populations.taxon[population] >= 0:
            first = individuals * int(populations.taxon[population])
            for leaf in range(first, first + individuals):
                _put(state, population, leaf, state.now[population])
    for event in events:
        time, source, target = event[TIME], int(event[SOURCE]), int(event[TARGET])
        made = _coalesce(state, target, time, _coalesce(state, source, time, made, rng), rng)
        staying = 0
        for _ in range(state.held[source]):
            if event[CHANCE] == 1 or rng.random() < event[CHANCE]:
                _put(state, target, _take(state, source, staying, time), time)
            else:
                staying += 1
    _coalesce(state, size - 1, np.inf, made, rng)
    order = binary_postorder(state.children, most - 1)
    nodes, lengths = np.empty(most, np.int32), np.empty(most)
    for position in range(most):
        nodes[position] = order[position] if order[position] < leaves else -2
        lengths[position] = state.length[order[position]]
    return nodes, lengths


def in_time_order(*events: Array) -> Array:
    """Ties keep their order, so a branch of length zero is entered before it is left."""
    joined = np.concatenate(events)
    return joined[np.argsort(joined[:, TIME], kind="stable")]
