"""Alignments that break what estimators assume: one composition, and one rate for each site."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from localpp.base.arrays import Array
from localpp.base.errors import InputError
from localpp.sequences.models import SubstitutionModel
from localpp.simulation.sequences import Chain, capped_lengths, leaf_rows, site_rates
from localpp.trees.edit import parents_of
from localpp.trees.gene_tree import GeneTree

UNBIASED = -1
_ONE_BRANCH, _UNIT_LENGTH = np.array([1, -1]), np.array([1.0, 0.0])
_MOST_SHIFTS = 100


@dataclass(frozen=True)
class Violations:
    flank_factor: float  # the rate at a locus's ends over that at its middle
    rate_shifts: float  # how often a site draws its rate again, in a unit of branch length
    biased_species: Array  # a number for each taxon's species, or UNBIASED
    biased_gc: float

    def __post_init__(self) -> None:
        if not 0 < self.flank_factor < np.inf:
            raise InputError("flank_factor must be above 0")
        if not 0 <= self.rate_shifts <= _MOST_SHIFTS:
            raise InputError(f"rate_shifts must be from 0 to {_MOST_SHIFTS}")
        if not 0 < self.biased_gc < 1:
            raise InputError("biased_gc must be a share above 0 and below 1")

    @property
    def are_absent(self) -> bool:
        is_unbiased = bool((self.biased_species == UNBIASED).all())
        return is_unbiased and self.flank_factor == 1 and not self.rate_shifts


def _flank_profile(factor: float, sites: int) -> Array:
    """Multipliers of mean 1, which grow exponentially with the distance from the middle."""
    profile: Array = factor ** abs(np.linspace(-1, 1, sites))
    return profile / float(profile.mean())


def _biased_branches(tree: GeneTree, parents: Array, species_of_taxon: Array) -> Array:
    """Those whose leaves all belong to one biased species."""
    species = np.where(tree.nodes >= 0, species_of_taxon[np.maximum(tree.nodes, 0)], UNBIASED)
    if (species != UNBIASED).any():
        is_reached = np.zeros(len(parents), bool)
        for node, parent in enumerate(parents[:-1].tolist()):
            is_mixed = is_reached[parent] and species[parent] != species[node]
            species[parent], is_reached[parent] = UNBIASED if is_mixed else species[node], True
    is_biased: Array = species != UNBIASED
    return is_biased


def _shifted(
    rates: Array, length: float, shifts: float, model: SubstitutionModel, rng: np.random.Generator
) -> tuple[Array, Array]:
    """Each site's rate at the end of a branch, and its rate summed along it (Galtier 2001)."""
    rates, summed = rates.copy(), np.zeros(len(rates))
    sites, left = np.arange(len(rates)), np.full(len(rates), length)
    while len(sites):
        waits = rng.exponential(1 / shifts, len(sites))
        summed[sites] += rates[sites] * np.minimum(waits, left)
        sites, left = sites[waits < left], (left - waits)[waits < left]
        rates[sites] = site_rates(model, len(sites), rng)
    return rates, summed


class Locus:
    """The evolution of one locus under a model and its violations."""

    def __init__(
        self, model: SubstitutionModel, violations: Violations, rng: np.random.Generator
    ) -> None:
        self._model, self._violations, self._rng = model, violations, rng
        self._chain = self._biased_chain = Chain.of(model)
        if (violations.biased_species != UNBIASED).any():
            if len(model.frequencies) != 4:
                raise InputError("a bias toward GC needs a model of DNA")
            gc = violations.biased_gc
            self._biased_chain = Chain.of(model._replace(frequencies=[1 - gc, gc, gc, 1 - gc]))

    def _stretch(self, tree: GeneTree, root_rates: Array, profile: Array) -> Array:
        """Ordinary branches evolve all at once. The others follow one by one, from the root."""
        rng, shifts = self._rng, self._violations.rate_shifts
        parents, lengths = parents_of(tree.nodes), capped_lengths(tree)
        is_biased = _biased_branches(tree, parents, self._violations.biased_species)
        is_apart = is_biased | bool(shifts)
        states = self._chain.node_states(parents, lengths * ~is_apart, root_rates * profile, rng)
        rates = {len(parents) - 1: root_rates}
        for node in np.flatnonzero(is_apart[:-1])[::-1].tolist():
            parent = parents[node]
            if shifts:
                rates[node], summed = _shifted(
                    rates[parent], lengths[node], shifts, self._model, rng
                )
            else:
                summed = root_rates * lengths[node]
            chain = self._biased_chain if is_biased[node] else self._chain
            states[node], _ = chain.node_states(
                _ONE_BRANCH, _UNIT_LENGTH, summed * profile, rng, states[parent]
            )
        return leaf_rows(tree, states)

    def codes(self, stretches: Sequence[tuple[GeneTree, int]]) -> Array:
        """A sequence for each leaf, where each tree holds for its number of sites in turn."""
        sites = sum(span for _, span in stretches)
        rates = site_rates(self._model, sites, self._rng)
        profile = _flank_profile(self._violations.flank_factor, sites)
        blocks, start = [], 0
        for tree, span in stretches:
            own = slice(start, start + span)
            blocks.append(self._stretch(tree, rates[own], profile[own]))
            start += span
        return np.hstack(blocks)
