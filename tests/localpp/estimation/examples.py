"""Random trees and alignments, and their splits."""

import itertools

import numpy as np

from localpp.sequences.models import SubstitutionModel, published_model
from localpp.simulation.sequences import evolve
from localpp.trees.gene_tree import GeneTree
from localpp.trees.splits import NO_SPLIT, split_keys, taxon_keys

FREQUENCIES, EXCHANGE = (0.35, 0.15, 0.2, 0.3), (0.8, 4.0, 0.5, 1.3, 5.0, 1.0)
MODEL = SubstitutionModel(frequencies=FREQUENCIES, rates=EXCHANGE, shape=0.5)
PROTEIN_MODEL = SubstitutionModel(*published_model("LG"), shape=0.8)


def random_tree(rows, rng, terminal=(0.02, 0.2), inner=(0.02, 0.2)):
    subtrees = [[row] for row in range(rows)]
    while len(subtrees) > 3:
        pair = [subtrees.pop(rng.integers(len(subtrees))) for _ in range(2)]
        subtrees.append([*pair[0], *pair[1], -2])
    nodes = np.array([*itertools.chain(*subtrees), -3], np.int32)
    lengths = [rng.uniform(*(terminal if node >= 0 else inner)) for node in nodes]
    return GeneTree.unsupported(nodes, np.array(lengths))


def radiation(rng, sites):
    """Long terminal branches and tiny inner ones, as in birds."""
    tree = random_tree(30, rng, terminal=(0.05, 0.2), inner=(0.001, 0.01))
    return tree, evolve(tree, MODEL, sites, rng)


def keys_of(nodes):
    return split_keys(nodes, taxon_keys(nodes.max() + 1))


def splits(nodes):
    return set(keys_of(nodes).tolist()) - {NO_SPLIT}


def missed(nodes, truth):
    return len(splits(truth.nodes) - splits(nodes))
