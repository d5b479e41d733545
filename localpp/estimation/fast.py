"""The fast search, which stands for FastTree: interchanges, with one fixed rate for each site."""

from typing import NamedTuple

import numpy as np

from localpp.base.arrays import Array
from localpp.estimation.identical import identical_rows, with_copies
from localpp.estimation.interchange import Agenda, interchange
from localpp.estimation.model import Matrix, alphabet_of, counted_gtr, fixed_rates_model
from localpp.estimation.parsimony import count_changes
from localpp.estimation.partials import Partials, partials_of
from localpp.estimation.start import starting_tree
from localpp.estimation.topology import Topology, as_gene_tree
from localpp.sequences.patterns import Patterns
from localpp.trees.gene_tree import GeneTree

_MOST_ROUNDS = 20
_CONVERGED = 0.2  # a round's gain in log-likelihood


class RoughTree(NamedTuple):
    topology: Topology
    agenda: Agenda  # with its supports
    partials: Partials
    matrix: Matrix


def rough_tree(patterns: Patterns, published: Matrix | None) -> RoughTree:
    tree = starting_tree(patterns, alphabet_of(published))
    changes = count_changes(patterns, [tree], alphabet_of(published))
    matrix = published or counted_gtr(changes)
    partials = partials_of(patterns, fixed_rates_model(changes, patterns.weights, matrix))
    agenda = Agenda.full(tree)
    interchange(tree, partials, agenda)
    for _ in range(_MOST_ROUNDS):
        if interchange(tree, partials, agenda) < _CONVERGED:
            break
    return RoughTree(tree, agenda, partials, matrix)


def _unbranched(codes: Array, groups: list[list[int]]) -> tuple[GeneTree, list[list[int]]]:
    """For one or two distinct sequences: a star of the commoner, and a leaf for the other."""
    *rarer, commoner = sorted(groups, key=len)
    leaves = rarer + [[row] for row in commoner]
    nodes = np.array([*range(len(leaves)), -len(leaves)], np.int32)
    lengths = np.zeros(len(nodes))
    lengths[0] = np.mean(codes[leaves[0][0]] != codes[commoner[0]])
    return GeneTree.unsupported(nodes, lengths), leaves


def fast_tree(codes: Array, rng: np.random.Generator, published: Matrix | None = None) -> GeneTree:
    """Its leaves are the rows of `codes`, and identical ones are left as a polytomy."""
    # Ties go by the order of the rows, which must therefore say nothing about the true tree.
    rows = rng.permutation(len(codes))
    codes, sites = codes[rows], codes.shape[1]
    groups = identical_rows(codes)
    if len(groups) < 3:
        return with_copies(*_unbranched(codes, groups), sites).relabelled(rows)
    rough = rough_tree(Patterns.of(codes[[group[0] for group in groups]]), published)
    distinct = as_gene_tree(rough.topology, np.arange(len(groups)), rough.agenda.supports)
    return with_copies(distinct, groups, sites).relabelled(rows)
