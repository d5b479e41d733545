"""The search for the species tree with the highest quartet score.

Dynamic programming finds the best tree that the joins scored so far can make. Subtree moves from
that tree, NJst trees of reweighted genes, and joins among their clades add more, until no better
tree appears or six such waves have passed.
"""

import math
from collections.abc import Sequence
from heapq import nlargest
from typing import NamedTuple

import numpy as np

from localpp.base.parallel import progress
from localpp.compiling.jit import Array
from localpp.genes.gene_set import Genes
from localpp.search.combining import TreeBuilder, joins_among
from localpp.search.join_scores import Clade, Forest, JoinScores, Topology, join_of
from localpp.search.moves import walk_subtrees
from localpp.search.njst import InternodeDistances
from localpp.search.plain_forest import PlainForest
from localpp.search.weighted_scores import WeightedForest
from localpp.trees.edit import leaf_counts
from localpp.trees.tree import Tree, postorder
from localpp.trees.treeset import TreeSet


class Effort(NamedTuple):
    resampled_trees: int  # NJst trees in each wave
    fruitless_waves: int  # the search ends after this many in a row
    patience: float  # the loss, in units of noise, at which a moving subtree gives up
    walks_per_species: float


THOROUGH = Effort(resampled_trees=8, fruitless_waves=2, patience=1.5, walks_per_species=4)
# For bootstrapping, which runs hundreds of searches.
QUICK = Effort(resampled_trees=0, fruitless_waves=0, patience=0.7, walks_per_species=2)

_RECOMBINED_PER_SPECIES = 30
_MOST_WAVES = 6
# Past this, the walks and the recombined clades grow no more: only the most hopeful are followed.
_MANY_SPECIES = 400


def _as_tree(nodes: Array, names: Sequence[str]) -> Tree:
    return Tree.from_set(TreeSet.from_arrays(names, nodes))


def njst_tree(genes: Genes, names: Sequence[str], threads: int = 1) -> Tree:
    return _as_tree(InternodeDistances(genes, len(names), threads).tree(), names)


def _topology(nodes: Array, bits: list[int]) -> Topology:
    """A neighbour-joining tree, rooted on the species with bit 0."""
    everyone = (1 << len(bits)) - 1
    topology: Topology = {}
    stack: list[Clade] = []
    for code in nodes.tolist():
        if code >= 0:
            stack.append(1 << bits[code])
            continue
        one, two = stack.pop(), stack.pop()
        join = join_of(*(side for side in (one, two, everyone ^ one ^ two) if not side & 1))
        topology[join[0] | join[1]] = join
        stack.append(one | two)
    return topology


def _central_leaf(start: Tree) -> int:
    """The leaf to root on so that clades are smallest. A join costs as much as it is large."""
    total_size = [0] * len(start)
    for node in reversed(range(start.root)):
        first, end = start.leaf_range[node]
        total_size[node] = total_size[start.parent[node]] + len(start.taxa) - 2 * (end - first)
    leaves = (node for node, below in enumerate(start.children) if not below)
    return start.leaf_range[min(leaves, key=total_size.__getitem__)][0]


def _forest(genes: Genes) -> Forest:
    if genes.weights is None:
        return PlainForest.of(genes.trees)
    return WeightedForest.of(genes.trees, genes.weights)


class _Search:
    def __init__(self, genes: Genes, names: Sequence[str], effort: Effort, threads: int) -> None:
        species_count, self.effort = len(names), effort
        self.breadth = min(species_count, _MANY_SPECIES)
        doubts = genes.weights.doubts if genes.weights and genes.weights.doubts.any() else None
        self.distances = InternodeDistances(genes, species_count, threads, doubts)
        start = self.distances.tree()
        # Bits follow the first tree's leaves, so that related clades have neighbouring numbers.
        self.species_of_bit = start[start >= 0]
        if species_count > _MANY_SPECIES:
            central = _central_leaf(_as_tree(start, names))
            self.species_of_bit = np.roll(self.species_of_bit, -central)
        self.bits = np.argsort(self.species_of_bit)
        forest = _forest(genes)
        self.join_scores = JoinScores(forest, self.bits[genes.species], species_count, threads)
        self.builder = TreeBuilder(self.join_scores, species_count)
        self.in_trees: set[Clade] = {1 << bit for bit in range(1, species_count)}
        self.near_best: dict[Clade, float] = {}
        self.score = -1.0
        self.tree: Topology = {}
        self.add_trees([start])
        leaves = leaf_counts(genes.trees.nodes, genes.trees.offsets)
        # Each gene gives a quartet of species about (its leaves / all species)^4 quartets.
        self.noise = math.sqrt(((leaves / species_count) ** 8).sum())
        if genes.weights:
            quartets = sum(math.comb(count, 4) for count in leaves.tolist())
            self.noise *= sum(self.join_scores.values()) / quartets or 1

    def add_trees(self, trees: list[Array]) -> None:
        topologies = [_topology(nodes, self.bits.tolist()) for nodes in trees]
        self.join_scores.add(join for topology in topologies for join in topology.values())
        self.in_trees.update(*topologies)

    def _improves(self) -> bool:
        score, tree = self.builder.best_tree()
        # Scores are exact up to 2^53; beyond that, rounding must not pass for progress.
        if score <= self.score * (1 + 1e-14):
            return False
        self.score, self.tree = score, tree
        self.in_trees.update(tree)
        return True

    def climb(self) -> bool:
        """Take the best tree and its moves for as long as they help, and say whether they did."""
        before, beam = self.score, int(self.effort.walks_per_species * self.breadth)
        while self._improves():
            self.near_best |= walk_subtrees(
                self.tree, self.join_scores, self.noise, self.effort.patience, beam
            )
        return self.score > before

    def recombine(self) -> None:
        """On data that are mostly noise every move looks hopeful, so only the best are kept."""
        most = _RECOMBINED_PER_SPECIES * self.breadth
        hopeful = nlargest(most, self.near_best, key=self.near_best.__getitem__)
        self.join_scores.add(joins_among(self.in_trees.union(hopeful)))


def quartet_tree(
    genes: Genes,
    names: Sequence[str],
    seed: int = 0,
    threads: int = 1,
    effort: Effort = THOROUGH,
) -> Tree:
    """The best tree found, rooted on the first of `names`."""
    rng = np.random.default_rng(seed)
    search = _Search(genes, names, effort, threads)
    search.climb()
    fruitless = 0
    with progress() as show:
        for _ in range(_MOST_WAVES):
            if fruitless == effort.fruitless_waves:
                break
            show(f"Searching: quartet score {search.score:,.0f}")
            search.add_trees(search.distances.resampled_trees(effort.resampled_trees, rng))
            search.recombine()
            fruitless = 0 if search.climb() else fruitless + 1
    everyone = (1 << len(names)) - 1
    tree = search.tree | {everyone: (1, everyone - 1)}
    items = [
        children or names[search.species_of_bit[clade.bit_length() - 1]]
        for clade, children in postorder(everyone, lambda clade: tree.get(clade, ()))
    ]
    return Tree(items).rooted_on({names[0]})
