"""Maximum-likelihood gene trees and their bootstrap replicates."""

import numpy as np

from localpp.compiling.jit import Array
from localpp.estimate.interchange import Agenda, interchange
from localpp.estimate.model import SiteModel, counted_model
from localpp.estimate.patterns import Patterns, identical_rows, with_copies
from localpp.estimate.pruning import partials_of
from localpp.estimate.regraft import regraft
from localpp.estimate.start import starting_tree
from localpp.estimate.topology import Topology, postorder
from localpp.trees.gene_tree import GeneTree

_MOST_ROUNDS = 20
_CONVERGED = 0.2  # a round's gain in log-likelihood
# The log-likelihood that a subtree may lose on its way to a better place.
_THOROUGH_SLACK = 20.0
_RAPID_SLACK = 3.0
# The share of the terminal branches that a rapid replicate refits, and of the subtrees it moves.
_REFITTED = 0.25
_MOVED = 0.5
_COUNTING_TREES = 5


def _climb(tree: Topology, patterns: Patterns, model: SiteModel, slack: float | None) -> Array:
    """By interchanges, and also by regrafting if given its slack. Returns each end's support."""
    partials, agenda = partials_of(patterns, model), Agenda.full(tree)
    everything = np.ones(len(tree.across), np.bool_)
    interchange(tree, partials, agenda)
    for _ in range(_MOST_ROUNDS):
        gained = 0.0
        if slack is not None:
            gained, agenda = regraft(tree, partials, everything, slack), Agenda.full(tree)
        if gained + interchange(tree, partials, agenda) < _CONVERGED:
            break
    return agenda.supports


def _impartial_model(patterns: Patterns, rng: np.random.Generator) -> SiteModel:
    """Rates counted on one tree would favour its splits, so count on several bootstrap trees."""
    trees = [starting_tree(patterns.resampled(rng)) for _ in range(_COUNTING_TREES)]
    return counted_model(patterns, trees)


def _gene_tree(tree: Topology, rows: Array, supports: Array) -> GeneTree:
    nodes, ends = np.empty(2 * tree.tips - 2, np.int32), np.empty(2 * tree.tips - 2, np.int64)
    postorder(tree, rows, nodes, ends)
    lengths = np.where(nodes == -3, 0.0, tree.lengths[ends])
    return GeneTree(nodes, lengths, np.where(nodes == -2, supports[ends], np.nan))


def _thorough_tree(bases: Array, rng: np.random.Generator) -> GeneTree:
    patterns = Patterns.of(bases)
    tree = starting_tree(patterns)
    supports = _climb(tree, patterns, _impartial_model(patterns, rng), _THOROUGH_SLACK)
    return _gene_tree(tree, np.arange(len(bases)), supports)


def _fast_tree(bases: Array) -> GeneTree:
    groups = identical_rows(bases)
    if len(groups) < 3:
        return with_copies(*_unbranched(bases, groups), bases.shape[1])
    patterns = Patterns.of(bases[[group[0] for group in groups]])
    tree = starting_tree(patterns)
    supports = _climb(tree, patterns, counted_model(patterns, [tree]), None)
    distinct = _gene_tree(tree, np.arange(len(groups)), supports)
    return with_copies(distinct, groups, bases.shape[1])


def _unbranched(bases: Array, groups: list[list[int]]) -> tuple[GeneTree, list[list[int]]]:
    """For one or two distinct sequences: a star of the commoner, and a leaf for the other."""
    *rarer, commoner = sorted(groups, key=len)
    leaves = rarer + [[row] for row in commoner]
    nodes = np.array([*range(len(leaves)), -len(leaves)], np.int32)
    lengths = np.zeros(len(nodes))
    lengths[0] = np.mean(bases[leaves[0][0]] != bases[commoner[0]])
    return GeneTree.unsupported(nodes, lengths), leaves


def _rapid_step(
    tree: Topology, replicate: Patterns, model: SiteModel, rng: np.random.Generator
) -> None:
    """One sweep of each kind. Ties are broken anew, or they would pass for support."""
    partials, ends = partials_of(replicate, model), len(tree.across)
    restless = np.zeros(ends // 3, np.int64)
    restless[: tree.tips] = rng.random(tree.tips) < _REFITTED
    tie_breaks = (3 * rng.random(ends)).astype(np.int64)
    interchange(tree, partials, Agenda(restless, np.zeros(ends), tie_breaks))
    regraft(tree, partials, rng.random(ends) < _MOVED, _RAPID_SLACK)


def bootstrap_trees(
    bases: Array, replicates: int, rng: np.random.Generator, rapid: bool = True
) -> Array:
    """A row of nodes for each replicate, none of which sees the best tree.

    As in RAxML's rapid bootstrap (Stamatakis et al. 2008), a replicate makes a short search from
    the tree of the one before. The first gets a thorough search, as all do if not `rapid`.
    """
    trees = np.empty((replicates, 2 * len(bases) - 2), np.int32)
    if not replicates:
        return trees
    rows, ends = rng.permutation(len(bases)), np.empty(trees.shape[1], np.int64)
    patterns = Patterns.of(bases[rows])
    model, tree = _impartial_model(patterns, rng), None
    for nodes in trees:
        replicate = patterns.resampled(rng)
        if rapid and tree is not None:
            _rapid_step(tree, replicate, model, rng)
        else:
            tree = starting_tree(replicate)
            _climb(tree, replicate, model, _THOROUGH_SLACK)
        postorder(tree, rows, nodes, ends)
    return trees


def likelihood_trees(
    bases: Array, replicates: int, rng: np.random.Generator, thorough: bool = False
) -> tuple[GeneTree, Array]:
    """The tree, and a row of nodes for each bootstrap tree. Leaves are the rows of `bases`.

    The fast search stands for FastTree, and leaves identical sequences as a polytomy. The thorough
    one stands for RAxML, and gives a binary tree. A support, from 0 to 100, tests a branch
    against the better of its two rearrangements.
    """
    # Ties go by the order of the rows, which must therefore say nothing about the true tree.
    rows = rng.permutation(len(bases))
    tree = _thorough_tree(bases[rows], rng) if thorough else _fast_tree(bases[rows])
    return tree.relabelled(rows), bootstrap_trees(bases, replicates, rng)
