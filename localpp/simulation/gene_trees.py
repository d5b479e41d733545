"""Endless supplies of gene trees, so that a smaller set of genes is the start of a larger one."""

from collections.abc import Iterator, Sequence

import numpy as np

from localpp.base.arrays import Array
from localpp.base.errors import InputError
from localpp.base.seeds import generator
from localpp.simulation.bounded import family_tree
from localpp.simulation.coalescent import Populations, gene_tree, in_time_order
from localpp.simulation.gene_flow import GeneFlow, crossings
from localpp.simulation.locus_tree import locus_tree
from localpp.trees.gene_tree import GeneTree

_MOST_TRIES = 10_000


def individual_names(species: Sequence[str], individuals: int) -> list[str]:
    """As SimPhy names them: species, gene copy, individual."""
    if individuals == 1:
        return list(species)
    return [f"{name}_0_{number}" for name in species for number in range(individuals)]


def coalescent_trees(
    populations: Populations,
    rates: Array,
    individuals: int,
    flow: GeneFlow,
    rng: np.random.Generator,
) -> Iterator[GeneTree]:
    flow_rng = rng if flow.seed is None else generator(flow.seed)
    pulses = crossings(populations, flow.introgressions, flow.proportion, flow_rng)
    events = shared_events = in_time_order(populations.speciations(), pulses)
    while True:
        if flow.transfers:
            transfers = crossings(populations, flow_rng.poisson(flow.transfers), 1, flow_rng)
            events = in_time_order(shared_events, transfers)
        yield GeneTree.unsupported(*gene_tree(populations, events, rates, individuals, rng))


def family_trees(
    populations: Populations,
    rates: Array,
    duplication: float,
    loss: float,
    flow: GeneFlow,
    rng: np.random.Generator,
) -> Iterator[GeneTree]:
    """With species for leaves. One of under four species is drawn again.

    A family follows a pulse whole or not at all, since the coalescent within a locus tree has no
    place for a lineage that leaves its copy's population.
    """
    flow_rng = rng if flow.seed is None else generator(flow.seed)
    pulses = crossings(populations, flow.introgressions, flow.proportion, flow_rng)
    while True:
        followed = pulses[flow_rng.random(len(pulses)) < flow.proportion]
        transfers = crossings(populations, flow_rng.poisson(flow.transfers), 1, flow_rng)
        for _ in range(_MOST_TRIES):
            segments = locus_tree(populations, duplication, loss, rng, [*followed, *transfers])
            if len({segment.population for segment in segments if not segment.children}) >= 4:
                break
        else:
            raise InputError("`loss_rate` is so high that hardly a family keeps four species")
        species = populations.taxon[[segment.population for segment in segments]]
        yield family_tree(segments, rates, rng).relabelled(species)
