"""One replicate's truth: a species tree, and gene trees with their substitution lengths."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

import numpy as np

from evaluation.settings.model import Draw, Exponential, LogNormal, Model
from evaluation.settings.seeds import Identity
from evaluation.simulate.avian_lengths import RANKED_GENES, with_avian_lengths
from evaluation.simulate.families import family_trees, with_copies_named
from evaluation.trees.exchange import individual_names
from localpp import TreeSet
from localpp.base.arrays import Array
from localpp.simulation.coalescent import Populations, gene_tree, in_time_order
from localpp.simulation.gene_flow import crossings
from localpp.simulation.species import birth_death_tree
from localpp.trees.gene_tree import GeneTree, tree_set
from localpp.trees.shuffle import with_taxa_shuffled


class Truth(NamedTuple):
    species_tree: TreeSet  # in coalescent units
    gene_trees: TreeSet  # in substitutions a site


def species_of_leaves(truth: Truth) -> Array:
    """Where leaves are not the species themselves, each is `<species>_<copy>_<individual>`."""
    species, leaves = truth.species_tree.taxa, truth.gene_trees.taxa
    number = {name: position for position, name in enumerate(species)}
    return np.array([number[leaf.rsplit("_", 2)[0]] for leaf in leaves])


def _drawn(value: Draw, rng: np.random.Generator) -> float:
    if isinstance(value, Exponential):
        return rng.exponential(value.mean)
    return rng.lognormal(value.mu, value.sigma) if isinstance(value, LogNormal) else value


def _multipliers(shape: float, count: int, rng: np.random.Generator) -> Array:
    return rng.gamma(shape, 1 / shape, count)


def _coalescent_trees(
    populations: Populations, rates: Array, model: Model, identity: Identity
) -> Iterator[GeneTree]:
    """An endless supply, so that a smaller set of genes is the start of a larger one."""
    flow, flow_rng, rng = model.gene_flow, identity.rng("gene flow"), identity.rng("coalescent")
    pulses = crossings(populations, flow.introgressions, flow.proportion, flow_rng)
    events = shared_events = in_time_order(populations.speciations(), pulses)
    while True:
        if flow.transfers:
            transfers = crossings(populations, flow_rng.poisson(flow.transfers), 1, flow_rng)
            events = in_time_order(shared_events, transfers)
        yield GeneTree.unsupported(*gene_tree(populations, events, rates, model.individuals, rng))


def _clock(nodes: Array, model: Model, rng: np.random.Generator) -> tuple[Array, float, float]:
    """Each species branch's rate, and the shapes of the genes' and their branches' multipliers."""
    clock = model.clock
    rate, species_shape, gene_shape, branch_shape = (
        _drawn(value, rng)
        for value in (clock.rate, clock.species_shape, clock.gene_shape, clock.branch_shape)
    )
    rates = rate * model.population * _multipliers(species_shape, len(nodes), rng)
    rates[nodes >= 0] *= clock.terminal_factor
    return rates, gene_shape, branch_shape


def in_substitutions(species_tree: TreeSet, model: Model, identity: Identity) -> TreeSet:
    """With the lengths that its branches have in an average gene, under the clock."""
    rates, _, _ = _clock(species_tree.nodes, model, identity.rng("clock"))
    return replace(species_tree, lengths=species_tree.lengths * rates)


def _under_clock(populations: Populations, model: Model, identity: Identity) -> Iterator[GeneTree]:
    rng = identity.rng("clock")
    rates, gene_shape, branch_shape = _clock(populations.taxon, model, rng)
    trees = family_trees if model.has_duplication_or_loss else _coalescent_trees
    for tree in trees(populations, rates, model, identity):
        lengths = tree.lengths * _multipliers(gene_shape, 1, rng)
        yield tree._replace(lengths=lengths * _multipliers(branch_shape, len(lengths), rng))


def gene_trees(species_tree: TreeSet, model: Model, genes: int, identity: Identity) -> TreeSet:
    populations = Populations.of(species_tree)
    taxa = individual_names(species_tree.taxa, model.individuals)
    if model.substitution_lengths == "clock":
        drawn = list(islice(_under_clock(populations, model, identity), genes))
        if model.has_duplication_or_loss:
            return with_copies_named(taxa, drawn, identity)
        return tree_set(taxa, drawn)
    in_coalescent_units = _coalescent_trees(
        populations, np.ones(len(populations.taxon)), model, identity
    )
    trees = tree_set(taxa, list(islice(in_coalescent_units, max(genes, RANKED_GENES))))
    return with_avian_lengths(trees, identity.rng("terminal lengths")).first(genes)


def _species_tree(model: Model, identity: Identity) -> TreeSet:
    birth = model.birth_rates[(identity.replicate - 1) % len(model.birth_rates)]
    death, rng = birth * model.extinction, identity.rng("species tree")
    return birth_death_tree(model.taxa, birth, death, model.height, model.population, rng)


def simulate(
    model: Model, genes: int, identity: Identity, model_tree: TreeSet | None = None
) -> Truth:
    if model_tree:  # its taxa stand in the order of its leaves, which a method must not see
        species_tree = with_taxa_shuffled(model_tree, identity.rng("taxon order"))
    else:
        species_tree = _species_tree(model, identity)
    return Truth(species_tree, gene_trees(species_tree, model, genes, identity))
