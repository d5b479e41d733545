"""The likelihood of a given tree under a given model, through the kernels of the search."""

import numpy as np

from localpp.base.arrays import Array
from localpp.estimation.model import site_model
from localpp.estimation.partials import partials_of
from localpp.estimation.pruning import pattern_log_likelihoods
from localpp.estimation.topology import from_postorder
from localpp.sequences.patterns import Patterns
from localpp.trees.gene_tree import GeneTree


def log_likelihood(
    tree: GeneTree, bases: Array, frequencies: Array, exchange: Array, rates: Array
) -> float:
    """Under GTR, with every site a mixture of equally likely `rates`, such as a discrete gamma's.

    The tree is binary with three children at its root, and its leaves are the rows of `bases`.
    `exchange` is for AC, AG, AT, CG, CT and GT.
    """
    patterns, topology = Patterns.of(bases), from_postorder(tree.nodes, tree.lengths)
    count = len(patterns.weights)
    slowest, fastest = np.zeros(count), np.full(count, len(rates) - 1)
    partials = partials_of(patterns, site_model(frequencies, exchange, rates, slowest, fastest))
    lanes = np.empty_like(partials.weights)
    pattern_log_likelihoods(topology, partials, lanes)
    return float(patterns.weights @ (lanes[:count].astype(np.float64) - np.log(len(rates))))
