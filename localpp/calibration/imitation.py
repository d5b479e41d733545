"""Simulated genes that went through estimation, as the real ones did."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from localpp.base.parallel import chunks, map_in_order
from localpp.calibration.model import Model, shape_or_usual
from localpp.calibration.templates import Templates, tree_lengths
from localpp.estimation.fast import fast_tree
from localpp.genes.gene_set import Genes
from localpp.sequences.models import SubstitutionModel
from localpp.simulation.sequences import evolve
from localpp.trees.gene_tree import GeneTree, tree_set

# Ordinary nuclear DNA: even frequencies, and transitions three times as fast as transversions.
_FREQUENCIES, _EXCHANGE = (1, 1, 1, 1), (1, 3, 1, 1, 3, 1)


class Imitation(NamedTuple):
    templates: Templates
    true: Genes
    estimated: Genes


def _estimated(tree: GeneTree, sites: float, shape: float, rng: np.random.Generator) -> GeneTree:
    if np.isinf(sites):
        return tree
    model = SubstitutionModel(_FREQUENCIES, _EXCHANGE, shape_or_usual(shape, rng))
    bases = evolve(tree, model, max(round(sites), 1), rng)
    return fast_tree(bases, rng).relabelled(tree.taxa)


def imitate(
    model: Model, templates: Templates, seed: list[int], threads: int, activity: str
) -> Imitation:
    """A gene like each template, from its own random stream, so that threads change nothing."""
    individuals, species = int(templates.samples.max()), templates.samples.shape[1]

    def pair(gene: int) -> tuple[GeneTree, GeneTree]:
        rng = np.random.default_rng([*seed, gene])
        true = model.gene_tree(templates.samples[gene], individuals, templates.rates[gene], rng)
        return true, _estimated(true, templates.sites[gene], templates.shapes[gene], rng)

    def pairs(chunk: tuple[int, int]) -> list[tuple[GeneTree, GeneTree]]:
        return list(map(pair, range(*chunk)))

    parts = map_in_order(pairs, chunks(len(templates.rates), 100), threads, activity)
    made = [both for part in parts for both in part]
    names = list(map(str, range(species * individuals)))
    true, found = (tree_set(names, trees) for trees in zip(*made, strict=True))
    # Our quick estimator's trees are a little small. The user's program is taken to be unbiased.
    scale = tree_lengths(true).sum() / max(tree_lengths(found).sum(), 1e-300)
    found = replace(found, lengths=found.lengths * scale)
    owners = np.arange(species).repeat(individuals)
    return Imitation(templates, Genes(true, owners), Genes(found, owners))
