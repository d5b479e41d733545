"""Alignments under a reversible model, simulated substitution by substitution (uniformization)."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from localpp.base.arrays import Array
from localpp.base.errors import InputError
from localpp.compiling.jit import inlined, kernel
from localpp.sequences.alphabets import ALPHABETS, Alphabet
from localpp.sequences.models import SubstitutionModel, category_rates, rate_matrix
from localpp.trees.edit import parents_of
from localpp.trees.gene_tree import GeneTree

# Simulation time grows with length, and a branch this long has forgotten its start.
_SATURATED = 50.0
_category_rates = lru_cache(maxsize=16)(category_rates)  # the loci of a study often share theirs


def alphabet_of(model: SubstitutionModel) -> Alphabet:
    """It refuses a model that cannot be simulated."""
    states = len(model.frequencies)
    alphabet = next((own for own in ALPHABETS.values() if own.states == states), None)
    if alphabet is None or 2 * len(model.rates) != states * (states - 1):
        raise InputError("a model has 4 frequencies and 6 rates for DNA, or 20 and 190 for protein")
    values = (*model.frequencies, *model.rates, model.categories)
    is_moving = 0 < model.shape < np.inf and any(model.frequencies) and any(model.rates)
    if not is_moving or not all(0 <= value < np.inf for value in values):
        raise InputError("a model needs a shape above 0, and frequencies and rates of 0 or more")
    return alphabet


def site_rates(model: SubstitutionModel, sites: int, rng: np.random.Generator) -> Array:
    if not model.categories:
        return rng.gamma(model.shape, 1 / model.shape, sites)
    rates = _category_rates(model.shape, model.categories)
    return rates[rng.integers(model.categories, size=sites)]


@inlined
def _site_at(reach: Array, guide: Array, share: float) -> int:
    """The first site whose cumulative share of the rate passes `share`."""
    site = guide[int(share * len(guide))]
    # The usual few steps are taken without a jump, which could not be predicted.
    for _ in range(2):
        site += reach[site] <= share
    while site < len(reach) - 1 and reach[site] <= share:
        site += 1
    return int(site)


@inlined
def _state_at(jumps: Array, state: int, draw: float) -> int:
    """The first state whose cumulative chance reaches `draw`. Those of DNA need no loop."""
    found = (draw > jumps[state, 0]) + (draw > jumps[state, 1]) + (draw > jumps[state, 2])
    while len(jumps) > 4 and 3 <= found < len(jumps) - 1 and draw > jumps[state, found]:
        found += 1
    return int(found)


@kernel
def _evolve(
    states: Array,
    parents: Array,
    events: Array,
    picking: tuple[Array, Array],
    jumps: Array,
    rng: np.random.Generator,
) -> None:
    """Fill each node's row of `states` from its parent's. The last row, the root's, is given."""
    reach, guide = picking
    for node in range(len(parents) - 2, -1, -1):
        row, above = states[node], states[parents[node]]
        for site in range(len(row)):
            row[site] = above[site]
        for _ in range(events[node]):
            site, draw = _site_at(reach, guide, rng.random()), rng.random()
            row[site] = _state_at(jumps, row[site], draw)


class Chain(NamedTuple):
    """A model in which events fall on all states alike, and some of them change nothing."""

    frequencies: Array
    fastest: float  # the events for each substitution
    jumps: Array  # [state, next state]: cumulative chances

    @classmethod
    def of(cls, model: SubstitutionModel) -> "Chain":
        frequencies, generator = rate_matrix(model)
        fastest = -generator.diagonal().min()
        jumps = np.cumsum(np.eye(len(frequencies)) + generator / fastest, axis=1)
        return cls(frequencies, fastest, jumps)

    def node_states(
        self,
        parents: Array,
        lengths: Array,
        rates: Array,
        rng: np.random.Generator,
        root: Array | None = None,
    ) -> Array:
        """[node, site], where each site has one of `rates` on every branch."""
        sites, summed = len(rates), np.cumsum(rates + 1e-300)
        reach = summed / summed[-1]
        guide = np.searchsorted(reach, np.arange(sites) / sites)
        events = rng.poisson(lengths * self.fastest * summed[-1])
        states = np.empty((len(parents), sites), np.uint8)
        if root is None:
            root = rng.choice(len(self.frequencies), sites, p=self.frequencies)
        states[-1] = root
        _evolve(states, parents, events, (reach, guide), self.jumps, rng)
        return states


def capped_lengths(tree: GeneTree) -> Array:
    lengths: Array = np.minimum(np.fmax(tree.lengths, 0), _SATURATED)  # a root's may be NaN
    return lengths


def leaf_rows(tree: GeneTree, states: Array) -> Array:
    leaves = np.flatnonzero(tree.nodes >= 0)
    codes: Array = states[leaves[np.argsort(tree.nodes[leaves])]]
    return codes


def evolve(tree: GeneTree, model: SubstitutionModel, sites: int, rng: np.random.Generator) -> Array:
    """The codes of a sequence for each leaf, in the order of `tree.taxa`."""
    parents, rates = parents_of(tree.nodes), site_rates(model, sites, rng)
    return leaf_rows(tree, Chain.of(model).node_states(parents, capped_lengths(tree), rates, rng))
