"""Bootstrap gene trees, as in RAxML's rapid bootstrap (Stamatakis et al. 2008).

Each replicate makes a short search from the tree of the one before, and none sees the best tree.
"""

import numpy as np

from localpp.base.arrays import Array
from localpp.estimation.interchange import Agenda, interchange
from localpp.estimation.model import Matrix, SiteModel, alphabet_of, fixed_rates_model
from localpp.estimation.parsimony import count_changes
from localpp.estimation.partials import partials_of
from localpp.estimation.regraft import Effort, regraft
from localpp.estimation.start import starting_tree
from localpp.estimation.topology import Topology, postorder
from localpp.sequences.patterns import Patterns

_COUNTING_TREES = 5
_DISCARDED = 3  # replicates at the start, which still resemble the starting tree
_EFFORT = Effort(passes=3.0, tries=3.0, refits=False)
# The share of the terminal branches that a replicate refits, and of the subtrees that it moves.
_REFITTED = 1 / 4
_MOVED = 1 / 3


def _short_search(
    tree: Topology, replicate: Patterns, model: SiteModel, refitted: float, rng: np.random.Generator
) -> None:
    """One sweep of each kind. Ties are broken anew, or they would pass for support."""
    partials, ends = partials_of(replicate, model), len(tree.across)
    restless = np.zeros(ends // 3, np.int64)
    restless[: tree.tips] = rng.random(tree.tips) < refitted
    tie_breaks = (3 * rng.random(ends)).astype(np.int64)
    interchange(tree, partials, Agenda(restless, np.zeros(ends), tie_breaks))
    regraft(tree, partials, rng.random(ends) < _MOVED, _EFFORT)


def bootstrap_trees(
    codes: Array, replicates: int, rng: np.random.Generator, published: Matrix | None = None
) -> Array:
    """A row of nodes for each replicate."""
    trees = np.empty((replicates, 2 * len(codes) - 2), np.int32)
    if not replicates:
        return trees
    rows, ends = rng.permutation(len(codes)), np.empty(trees.shape[1], np.int64)
    patterns, alphabet = Patterns.of(codes[rows]), alphabet_of(published)
    # Rates counted on one tree would favour its splits.
    counted_on = [starting_tree(patterns.resampled(rng), alphabet) for _ in range(_COUNTING_TREES)]
    changes = count_changes(patterns, counted_on, alphabet)
    model = fixed_rates_model(changes, patterns.weights, published)
    tree = counted_on[0]
    for _ in range(_DISCARDED):
        _short_search(tree, patterns.resampled(rng), model, 1, rng)
    for nodes in trees:
        _short_search(tree, patterns.resampled(rng), model, _REFITTED, rng)
        postorder(tree, rows, nodes, ends)
    return trees
