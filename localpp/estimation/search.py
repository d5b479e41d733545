"""The search for a maximum-likelihood gene tree."""

import numpy as np

from localpp.base.arrays import Array
from localpp.estimation.identical import identical_rows, with_copies
from localpp.estimation.interchange import LIKELIEST, Agenda, interchange
from localpp.estimation.model import fixed_rates_model, gamma_model
from localpp.estimation.parsimony import count_changes
from localpp.estimation.partials import Partials, partials_of
from localpp.estimation.regraft import regraft
from localpp.estimation.start import starting_tree
from localpp.estimation.topology import Topology, postorder
from localpp.sequences.patterns import Patterns
from localpp.trees.gene_tree import GeneTree

_MOST_ROUNDS = 20
_CONVERGED = 0.2  # a round's gain in log-likelihood
_SETTLED = 1.0  # the same for a round with regrafting
_SLACK = 10.0  # the log-likelihood that a subtree may lose on its way to a better place


def _by_interchanges(patterns: Patterns) -> tuple[Topology, Array]:
    """The tree, and each end's support."""
    tree = starting_tree(patterns)
    model = fixed_rates_model(count_changes(patterns, [tree]), patterns.weights)
    partials, agenda = partials_of(patterns, model), Agenda.full(tree)
    interchange(tree, partials, agenda)
    for _ in range(_MOST_ROUNDS):
        if interchange(tree, partials, agenda) < _CONVERGED:
            break
    return tree, agenda.supports


def climb_thoroughly(tree: Topology, partials: Partials) -> Array:
    """By interchanges and regrafting in turn. Returns each end's support."""
    everything = np.ones(len(tree.across), np.bool_)
    interchange(tree, partials, Agenda.full(tree, LIKELIEST))
    for _ in range(_MOST_ROUNDS):
        agenda = Agenda.full(tree, LIKELIEST)
        gained = regraft(tree, partials, everything, _SLACK) + interchange(tree, partials, agenda)
        if gained < _SETTLED:
            break
    return agenda.supports


def as_gene_tree(tree: Topology, rows: Array, supports: Array) -> GeneTree:
    nodes, ends = np.empty(2 * tree.tips - 2, np.int32), np.empty(2 * tree.tips - 2, np.int64)
    postorder(tree, rows, nodes, ends)
    lengths = np.where(nodes == -3, 0.0, tree.lengths[ends])
    return GeneTree(nodes, lengths, np.where(nodes == -2, supports[ends], np.nan))


def _thorough_tree(bases: Array) -> GeneTree:
    patterns = Patterns.of(bases)
    tree, _ = _by_interchanges(patterns)
    model = gamma_model(count_changes(patterns, [tree]), patterns.weights)
    supports = climb_thoroughly(tree, partials_of(patterns, model))
    return as_gene_tree(tree, np.arange(len(bases)), supports)


def _fast_tree(bases: Array) -> GeneTree:
    groups = identical_rows(bases)
    if len(groups) < 3:
        return with_copies(*_unbranched(bases, groups), bases.shape[1])
    tree, supports = _by_interchanges(Patterns.of(bases[[group[0] for group in groups]]))
    distinct = as_gene_tree(tree, np.arange(len(groups)), supports)
    return with_copies(distinct, groups, bases.shape[1])


def _unbranched(bases: Array, groups: list[list[int]]) -> tuple[GeneTree, list[list[int]]]:
    """For one or two distinct sequences: a star of the commoner, and a leaf for the other."""
    *rarer, commoner = sorted(groups, key=len)
    leaves = rarer + [[row] for row in commoner]
    nodes = np.array([*range(len(leaves)), -len(leaves)], np.int32)
    lengths = np.zeros(len(nodes))
    lengths[0] = np.mean(bases[leaves[0][0]] != bases[commoner[0]])
    return GeneTree.unsupported(nodes, lengths), leaves


def likelihood_tree(bases: Array, rng: np.random.Generator, thorough: bool = False) -> GeneTree:
    """Its leaves are the rows of `bases`.

    The fast search stands for FastTree, and leaves identical sequences as a polytomy. The thorough
    one stands for RAxML, and gives a binary tree. A support, from 0 to 100, tests a branch
    against the better of its two rearrangements.
    """
    # Ties go by the order of the rows, which must therefore say nothing about the true tree.
    rows = rng.permutation(len(bases))
    return (_thorough_tree if thorough else _fast_tree)(bases[rows]).relabelled(rows)
