"""One replicate's truth: a species tree, and gene trees with their substitution lengths."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

import localpp
from evaluation.settings.model import Draw, Exponential, LogNormal, Model
from evaluation.settings.seeds import Identity
from evaluation.simulate.avian_lengths import RANKED_GENES, with_avian_lengths
from evaluation.simulate.copies import with_copies_named
from evaluation.simulate.species import birth_death_tree
from evaluation.trees.arrays import Array
from evaluation.trees.shuffle import with_taxa_shuffled
from localpp import LocalTrees, TreeSet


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


def _population_sizes(species_tree: TreeSet, model: Model, identity: Identity) -> Array:
    """Of each branch, in multiples of the model's `population`."""
    rng = identity.rng("population sizes")
    return rng.lognormal(0, model.population_spread, len(species_tree.nodes))


def _in_time(species_tree: TreeSet, model: Model, identity: Identity) -> TreeSet:
    """A true tree, with its lengths in the coalescent units of the median population."""
    sizes = _population_sizes(species_tree, model, identity)
    return replace(species_tree, lengths=species_tree.lengths * sizes)


def _drawn_trees(
    species_tree: TreeSet, rates: Array | float, model: Model, genes: int, identity: Identity
) -> TreeSet:
    return localpp.simulate_gene_trees(
        species_tree,
        genes,
        individuals=model.individuals,
        rates=rates,
        population_sizes=_population_sizes(species_tree, model, identity),
        gene_flow=localpp.GeneFlow(**model.gene_flow.model_dump(), seed=identity.rng("gene flow")),
        duplication_rate=model.duplication_rate * model.population,
        loss_rate=model.loss_rate * model.population,
        seed=identity.rng("families" if model.has_duplication_or_loss else "coalescent"),
    )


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
    return replace(species_tree, lengths=_in_time(species_tree, model, identity).lengths * rates)


def gene_trees(species_tree: TreeSet, model: Model, genes: int, identity: Identity) -> TreeSet:
    if model.substitution_lengths != "clock":
        trees = _drawn_trees(species_tree, 1.0, model, max(genes, RANKED_GENES), identity)
        return with_avian_lengths(trees, identity.rng("terminal lengths")).first(genes)
    rng = identity.rng("clock")
    rates, gene_shape, branch_shape = _clock(species_tree.nodes, model, rng)
    trees = _drawn_trees(species_tree, rates, model, genes, identity)
    for gene in range(genes):
        lengths = trees.lengths[trees.span(gene)]
        lengths *= _multipliers(gene_shape, 1, rng)
        lengths *= _multipliers(branch_shape, len(lengths), rng)
    return with_copies_named(trees, identity) if model.has_duplication_or_loss else trees


def local_trees(
    species_tree: TreeSet, model: Model, sites: int, identity: Identity, gene: int
) -> LocalTrees:
    """One recombining locus. A branch's multiplier goes with its lower node, in all their trees."""
    rates, gene_shape, branch_shape = _clock(species_tree.nodes, model, identity.rng("clock"))
    rng = identity.rng("recombination", gene)
    local = localpp.simulate_local_trees(
        species_tree,
        sites,
        model.recombination * model.population,
        individuals=model.individuals,
        rates=rates * _multipliers(gene_shape, 1, rng),
        population_sizes=_population_sizes(species_tree, model, identity),
        seed=rng,
    )
    local.trees.lengths[:] *= _multipliers(branch_shape, local.ancestors.max() + 1, rng)[
        local.ancestors
    ]
    return local


def _yule_tree(model: Model, identity: Identity) -> TreeSet:
    birth = model.birth_rates[(identity.replicate - 1) % len(model.birth_rates)]
    death, rng = birth * model.extinction, identity.rng("species tree")
    return birth_death_tree(model.taxa, birth, death, model.height, model.population, rng)


def timed_tree(model: Model, identity: Identity, model_tree: TreeSet | None) -> TreeSet:
    """The species tree, with lengths in the coalescent units of the median population."""
    if model_tree:  # its taxa stand in the order of its leaves, which a method must not see
        return with_taxa_shuffled(model_tree, identity.rng("taxon order"))
    return _yule_tree(model, identity)


def simulate(
    model: Model,
    genes: int,
    identity: Identity,
    model_tree: TreeSet | None = None,
    recombining_sites: Array | None = None,
) -> Truth:
    """Any one site has the ordinary coalescent, so loci recombine only if they are given sites."""
    species_tree = timed_tree(model, identity, model_tree)
    if recombining_sites is None:
        trees = gene_trees(species_tree, model, genes, identity)
    else:
        loci = enumerate(recombining_sites.tolist())
        middles = [local_trees(species_tree, model, n, identity, gene).middle for gene, n in loci]
        trees = TreeSet.concatenate(middles)
    lengths = species_tree.lengths / _population_sizes(species_tree, model, identity)
    return Truth(replace(species_tree, lengths=lengths), trees)
