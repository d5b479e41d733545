"""The species tree's lengths and rates, and true gene trees drawn from them."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from localpp.base.arrays import Array
from localpp.simulation.coalescent import Populations, gene_tree, in_time_order
from localpp.simulation.gene_trees import individual_names
from localpp.trees.edges import Edges
from localpp.trees.edit import remove_nodes
from localpp.trees.gene_tree import GeneTree, tree_set
from localpp.trees.tree import Tree
from localpp.trees.treeset import TreeSet

_SHORTEST = 1e-3  # of a terminal edge, in coalescent units
_SHAPE_SPREAD = 0.5  # an unknown shape is log-normal around 1
_EVEN_RATES = 1e3  # a shape that is as good as infinite


def shape_or_usual(shape: float, rng: np.random.Generator) -> float:
    return rng.lognormal(0, _SHAPE_SPREAD) if np.isnan(shape) else min(shape, _EVEN_RATES)


@dataclass(frozen=True, eq=False)
class Model:
    """The arrays are about the edge above each node of the rooted species tree."""

    edges: Edges
    lengths: Array  # in coalescent units
    rates: Array  # substitutions a site in one coalescent unit, in a typical gene
    scatter: float  # the variance of the gamma that multiplies each branch of a gene tree

    @classmethod
    def of(cls, species_tree: TreeSet, rates: Array, scatter: float) -> "Model":
        tree = Tree.from_set(species_tree)
        return cls(Edges.of(tree), np.nan_to_num(tree.lengths), rates, scatter)

    @cached_property
    def depths(self) -> Array:
        """The substitutions from each ancestor back to where two of its lineages coalesce."""
        tree, depths = self.edges.tree, self.rates.copy()
        for node in reversed(range(tree.root)):
            passing = np.exp(-self.lengths[node])
            depths[node] += passing * (depths[tree.parent[node]] - self.rates[node])
        return np.where([bool(below) for below in tree.children], depths, 0)

    @cached_property
    def contrasts(self) -> Array:
        """Each edge's expected contrast in true gene trees."""
        above = self.depths[self.edges.tree.parent]
        return self.edges.summed(self.lengths * self.rates + above - self.depths)

    @property
    def branch_lengths(self) -> Array:
        return self.edges.summed(self.lengths)[self.edges.internal]

    @cached_property
    def species_tree(self) -> TreeSet:
        return replace(self.edges.tree.to_set(), lengths=np.append(self.lengths[:-1], np.nan))

    @cached_property
    def _populations(self) -> tuple[Populations, Array]:
        populations = Populations.of(self.species_tree)
        return populations, in_time_order(populations.speciations())

    def gene_tree(
        self, samples: Array, individuals: int, rate: float, rng: np.random.Generator
    ) -> GeneTree:
        """With `samples[s]` leaves of species s, numbered from `s * individuals`."""
        nodes, lengths = gene_tree(*self._populations, self.rates * rate, individuals, rng)
        if self.scatter:
            lengths *= rng.gamma(1 / self.scatter, self.scatter, len(lengths))
        tree = GeneTree.unsupported(nodes, lengths)
        if samples.min() == individuals:
            return tree
        is_absent = (nodes >= 0) & (nodes % individuals >= samples[nodes // individuals])
        return GeneTree.of(remove_nodes(tree_set((), [tree]), is_absent), 0)

    def gene_trees(
        self, samples: Array, individuals: int, rates: Array, rng: np.random.Generator
    ) -> TreeSet:
        """One for each row of `samples` and each of `rates`."""
        pairs = zip(samples, rates, strict=True)
        trees = [self.gene_tree(own, individuals, rate, rng) for own, rate in pairs]
        return tree_set(individual_names(self.edges.tree.taxa, individuals), trees)


def _root_share(edges: Edges, contrasts: Array) -> float:
    """Where on its edge the root must be for its two sides to be equally deep."""
    tree, lengths = edges.tree, edges.spread(contrasts, 0.5)
    heights = np.zeros(len(tree))
    for node, below in enumerate(tree.children):
        heights[node] = np.mean(heights[below] + lengths[below]) if below else 0
    first, second = tree.children[-1]
    whole = max(2 * lengths[first], 1e-12)
    return float(np.clip(0.5 + (heights[second] - heights[first]) / (2 * whole), 0.02, 0.98))


def model_with(
    edges: Edges, lengths: Array, rates: Array, rate: float, terminal: Array, scatter: float
) -> Model:
    """From the branches' `lengths` and `rates`, and the terminal edges' contrasts.

    The root and the terminal edges have the typical `rate`.
    """
    share = _root_share(edges, np.concatenate([lengths * rates, terminal]))
    node_rates = np.full(len(edges.tree), rate)
    node_rates[edges.node[edges.internal]] = node_rates[edges.twin[edges.internal]] = rates
    tips = np.maximum(terminal / rate, _SHORTEST)
    # A terminal contrast includes the wait for coalescence above its edge, which must come off.
    for _ in range(3):
        model = Model(edges, edges.spread(np.append(lengths, tips), share), node_rates, scatter)
        tips = np.maximum(tips + (terminal - model.contrasts[edges.terminal]) / rate, _SHORTEST)
    return model
