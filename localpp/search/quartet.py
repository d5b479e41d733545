"""The search for the species tree with the highest quartet score.

Dynamic programming finds the best tree that the joins scored so far can make. Subtree moves from
that tree, NJst trees of reweighted genes, and joins among their clades add more, until no better
tree appears or six such waves have passed. A better tree may still need several moves at once, so
*detours* then make the moves from the best trees that lack some of its clades.
"""

import math
from collections.abc import Callable, Sequence
from functools import partial
from heapq import nlargest
from typing import NamedTuple

import numpy as np

from localpp.base.arrays import Array
from localpp.base.parallel import progress
from localpp.counting.family_joins import FamilyForest
from localpp.genes.gene_set import Genes
from localpp.search.combining import TreeBuilder, joins_among
from localpp.search.constrained_joining import join_within
from localpp.search.constraint import AllowedClades, allowed_clades
from localpp.search.join_scores import Clade, Forest, JoinScores, Topology, join_of
from localpp.search.moves import walk_subtrees
from localpp.search.njst import InternodeDistances
from localpp.search.unweighted_forest import UnweightedForest
from localpp.search.weighted_scores import WeightedForest
from localpp.trees.edit import leaf_counts
from localpp.trees.tree import Tree, postorder
from localpp.trees.treeset import TreeSet


class Effort(NamedTuple):
    resampled_trees: int  # NJst trees in each wave
    fruitless_waves: int  # the search ends after this many in a row
    patience: float  # the loss, in units of noise, at which a moving subtree gives up
    walks_per_species: float
    fruitless_detours: int = 0  # pairs of them, in a row


WITHOUT_DETOURS = Effort(resampled_trees=8, fruitless_waves=2, patience=1.5, walks_per_species=4)
THOROUGH = WITHOUT_DETOURS._replace(fruitless_detours=4)
# The "fast" search, for those who run hundreds.
QUICK = Effort(resampled_trees=0, fruitless_waves=0, patience=0.7, walks_per_species=2)

_RECOMBINED_PER_SPECIES = 30
_MENDED_TREES = 16  # in each wave under a constraint
_MOST_WAVES, _MOST_DETOURS = 6, 16
# Past this, the walks and the recombined clades grow no more: only the most hopeful are followed.
_MANY_SPECIES = 400
# Detours make a search on noisy genes about three times as long, which only small ones can afford.
_MOST_SPECIES_FOR_DETOURS = 150
_SHUNNED_SHARES = (0.25, 0.5)  # of the best tree's clades, in each pair of detours


def _as_tree(nodes: Array, names: Sequence[str]) -> Tree:
    return Tree.from_set(TreeSet.from_arrays(names, nodes))


def njst_tree(genes: Genes, names: Sequence[str], threads: int = 1) -> Tree:
    return _as_tree(InternodeDistances(genes.single_copy(), len(names), threads).tree(), names)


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
    if genes.families:
        return FamilyForest(genes.families)
    if genes.weights is None:
        return UnweightedForest.of(genes.trees)
    return WeightedForest.of(genes.trees, genes.weights)


class _Search:
    def __init__(self, genes: Genes, names: Sequence[str], effort: Effort, threads: int) -> None:
        species_count, self.names, self.effort = len(names), names, effort
        self.allowed: AllowedClades | None = None
        self.unconstrained_tree: Topology = {}
        self.breadth = min(species_count, _MANY_SPECIES)
        doubts = genes.weights.doubts if genes.weights and genes.weights.doubts.any() else None
        single_copy = genes.single_copy()
        self.distances = InternodeDistances(single_copy, species_count, threads, doubts)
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
        leaves = leaf_counts(single_copy.trees.nodes, single_copy.trees.offsets)
        # Each gene gives a quartet of species about (its leaves / all species)^4 quartets.
        self.noise = math.sqrt(((leaves / species_count) ** 8).sum()) or 1
        if genes.weights or genes.families:
            quartets = sum(math.comb(count, 4) for count in leaves.tolist()) or 1
            self.noise *= sum(self.join_scores.values()) / quartets or 1

    @property
    def _takes_detours(self) -> bool:
        return self.effort.fruitless_detours > 0 and len(self.names) <= _MOST_SPECIES_FOR_DETOURS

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

    def _walk(self, tree: Topology) -> dict[Clade, float]:
        patience, beam = self.effort.patience, int(self.effort.walks_per_species * self.breadth)
        return walk_subtrees(tree, self.join_scores, self.noise, patience, beam, self.allowed)

    def climb(self) -> bool:
        """Take the best tree and its moves for as long as they help, and say whether they did."""
        before = self.score
        while self._improves():
            self.near_best |= self._walk(self.tree)
        return self.score > before

    def recombine(self) -> None:
        """On data that are mostly noise every move looks hopeful, so only the best are kept."""
        most = _RECOMBINED_PER_SPECIES * self.breadth
        hopeful = nlargest(most, self.near_best, key=self.near_best.__getitem__)
        self.join_scores.add(joins_among(self.in_trees.union(hopeful)))

    def _add_wave(self, rng: np.random.Generator) -> None:
        self.add_trees(self.distances.resampled_trees(self.effort.resampled_trees, rng))
        if self.allowed is not None:
            for _ in range(_MENDED_TREES):
                if clades := self.allowed.made_to_agree(self.unconstrained_tree, rng):
                    self.join_scores.add(joins_among(clades))
                    self.in_trees.update(clades)

    def _take_detours(self, rng: np.random.Generator) -> None:
        for share in _SHUNNED_SHARES:
            if shunned := [clade for clade in self.tree if rng.random() < share]:
                _, tree = self.builder.best_tree(shunned)
                self.in_trees.update(tree)
                self.near_best = self._walk(tree) | self.near_best

    def _repeat(self, add_joins: Callable[[], None], most_fruitless: int, most: int) -> None:
        fruitless = 0
        with progress() as show:
            for _ in range(most):
                if fruitless == most_fruitless:
                    break
                show(f"Searching: quartet score {self.score:,.0f}")
                add_joins()
                self.recombine()
                fruitless = 0 if self.climb() else fruitless + 1

    def run(self, rng: np.random.Generator) -> None:
        self.climb()
        effort = self.effort
        self._repeat(partial(self._add_wave, rng), effort.fruitless_waves, _MOST_WAVES)
        if self._takes_detours:
            self._repeat(partial(self._take_detours, rng), effort.fruitless_detours, _MOST_DETOURS)

    def start_again_within(self, constraint: Tree, allowed: AllowedClades) -> None:
        """The joins that were scored so far are kept, and count where they are allowed."""
        self.allowed, self.unconstrained_tree, self.score = allowed, self.tree, -1.0
        # A constraint that the genes reject leaves many peaks, far apart.
        self.effort = self.effort._replace(fruitless_waves=2 * self.effort.fruitless_waves)
        if self._takes_detours:
            self.effort = self.effort._replace(
                patience=math.inf, walks_per_species=8, fruitless_detours=8
            )
        self.builder = TreeBuilder(self.join_scores, len(self.names), allowed)
        self.in_trees = {clade for clade in self.in_trees if allowed[clade]}
        self.near_best = {clade: gain for clade, gain in self.near_best.items() if allowed[clade]}
        self.distances.join = partial(join_within, constraint=constraint, names=self.names)
        self.add_trees([self.distances.tree()])

    def best_tree(self) -> Tree:
        everyone = (1 << len(self.names)) - 1
        tree = self.tree | {everyone: (1, everyone - 1)}
        items = [
            children or self.names[self.species_of_bit[clade.bit_length() - 1]]
            for clade, children in postorder(everyone, lambda clade: tree.get(clade, ()))
        ]
        return Tree(items).rooted_on({self.names[0]})


def quartet_tree(
    genes: Genes,
    names: Sequence[str],
    seed: int = 0,
    threads: int = 1,
    effort: Effort = THOROUGH,
) -> Tree:
    """The best tree found, rooted on the first of `names`."""
    search = _Search(genes, names, effort, threads)
    search.run(np.random.default_rng(seed))
    return search.best_tree()


class Constrained(NamedTuple):
    tree: Tree
    score: float  # weighted, if the genes are
    free_score: float  # of the best tree found without the constraint


def constrained_tree(
    genes: Genes, names: Sequence[str], constraint: Tree, seed: int, threads: int, effort: Effort
) -> Constrained:
    """The best tree found that agrees with `constraint`, whose leaves are among `names`."""
    search, rng = _Search(genes, names, effort, threads), np.random.default_rng(seed)
    search.run(rng)
    unconstrained = search.builder
    allowed = allowed_clades(constraint, dict(zip(names, search.bits.tolist(), strict=True)))
    if not all(allowed[clade] for clade in search.tree):
        search.start_again_within(constraint, allowed)
        search.run(rng)
    return Constrained(search.best_tree(), search.score, unconstrained.best_tree()[0])
