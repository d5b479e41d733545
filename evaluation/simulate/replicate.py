"""One replicate's truth: a species tree, and gene trees under a relaxed clock."""

from typing import NamedTuple

import numpy as np

from evaluation.settings.model import Draw, Exponential, LogNormal, Model
from evaluation.settings.seeds import Identity
from evaluation.simulate.coalescent import Populations, gene_tree, in_time_order
from evaluation.simulate.gene_flow import crossings
from evaluation.simulate.species import birth_death_tree
from evaluation.trees.gene_tree import GeneTree, tree_set
from localpp import TreeSet
from localpp.toolkit import Array


class Truth(NamedTuple):
    species_tree: TreeSet  # in coalescent units
    gene_trees: TreeSet  # in substitutions a site


def _drawn(value: Draw, rng: np.random.Generator) -> float:
    if isinstance(value, Exponential):
        return rng.exponential(value.mean)
    return rng.lognormal(value.mu, value.sigma) if isinstance(value, LogNormal) else value


def _multipliers(shape: float, count: int, rng: np.random.Generator) -> Array:
    return rng.gamma(shape, 1 / shape, count)


def gene_trees(species_tree: TreeSet, model: Model, genes: int, identity: Identity) -> TreeSet:
    """Genes are made in order, so a smaller set is the start of a larger one."""
    clock, flow, populations = model.clock, model.gene_flow, Populations.of(species_tree)
    clock_rng, flow_rng, rng = map(identity.rng, ("clock", "gene flow", "coalescent"))
    rate, species_shape, gene_shape, branch_shape = (
        _drawn(value, clock_rng)
        for value in (clock.rate, clock.species_shape, clock.gene_shape, clock.branch_shape)
    )
    rates = rate * model.population * _multipliers(species_shape, len(populations.taxon), clock_rng)
    rates[populations.taxon >= 0] *= clock.terminal_factor
    pulses = crossings(populations, flow.introgressions, flow.proportion, flow_rng)
    events = shared_events = in_time_order(populations.speciations(), pulses)
    trees = []
    for _ in range(genes):
        if flow.transfers:
            transfers = crossings(populations, flow_rng.poisson(flow.transfers), 1, flow_rng)
            events = in_time_order(shared_events, transfers)
        nodes, lengths = gene_tree(populations, events, rates, rng)
        lengths *= _multipliers(gene_shape, 1, clock_rng)
        lengths *= _multipliers(branch_shape, len(nodes), clock_rng)
        trees.append(GeneTree.unsupported(nodes, lengths))
    return tree_set(species_tree.taxa, trees)


def simulate(
    model: Model, genes: int, identity: Identity, model_tree: TreeSet | None = None
) -> Truth:
    birth = model.birth_rates[(identity.replicate - 1) % len(model.birth_rates)]
    species_tree = model_tree or birth_death_tree(model, birth, identity.rng("species tree"))
    return Truth(species_tree, gene_trees(species_tree, model, genes, identity))
