"""`bootstrap`, and its result."""

from collections.abc import Sequence
from typing import Unpack

import numpy as np

from localpp.api.inputs import trees_and_alignments, with_sites
from localpp.api.keywords import lists_options
from localpp.api.result import ScoredTree
from localpp.api.units import Units
from localpp.base.errors import InputError, log
from localpp.base.options import LengthUnits, Options, PerGene, checked_options
from localpp.base.seeds import Seed
from localpp.bootstrapping.consensus import SplitCounts
from localpp.bootstrapping.draws import ASTRAL_SEED, JavaRandom, Random, drawn_genes
from localpp.bootstrapping.replicates import Replicates, site_replicates
from localpp.bootstrapping.searches import Searches, replicate_trees
from localpp.genes.constraint import read_constraint
from localpp.genes.prepare import genes_to_search
from localpp.output import annotation
from localpp.reading.trees.load import TreeSource
from localpp.scoring.infer import Search, infer_tree, rooted_if_possible
from localpp.scoring.table import BranchTable
from localpp.sequences.alignment import Alignments
from localpp.trees.tree import Tree
from localpp.trees.treeset import TreeSet

REPLICATES = 100


class BootstrappedTree(ScoredTree):
    """What `bootstrap` returns. Its table has the column `bootstrap`, in percent."""

    def __init__(self, table: BranchTable, searches: Searches, trees: list[Tree]) -> None:
        self._searches, self._trees = searches, trees
        self._splits = SplitCounts(trees, searches.names)
        percentages = self._splits.percentages(table.tree)
        column = np.array([percentages[branch.node] for branch in table.branches], float)
        super().__init__(table.with_columns({"bootstrap": column}))

    @property
    def replicates(self) -> TreeSet:
        """The species tree of each replicate."""
        names = self._searches.names
        return TreeSet.from_arrays(names, np.stack([t.to_set(names).nodes for t in self._trees]))

    def to_astral(self, annotation_level: int = 3, *, terminal_length: float | None = None) -> str:
        """ASTRAL's lines: each replicate's scored tree, their consensus, and the main tree."""
        searches, splits, main = self._searches, self._splits, self.table
        tables = (searches.scored(number, tree) for number, tree in enumerate(self._trees))
        lines = [annotation.newick(table, annotation_level, terminal_length) for table in tables]
        consensus, _ = rooted_if_possible(splits.greedy_consensus(), searches.options["outgroup"])
        lengths = annotation.node_lengths(main, terminal_length)
        lines.append(annotation.with_percentages(consensus, splits.percentages(consensus), {}))
        lines.append(annotation.with_percentages(main.tree, splits.percentages(main.tree), lengths))
        return "".join(line + "\n" for line in lines)


def _check(bootstrap_trees: Sequence[TreeSource] | None, replicates: int, options: Options) -> None:
    if bootstrap_trees is not None and not (
        isinstance(bootstrap_trees, list | tuple) and bootstrap_trees
    ):
        raise InputError("bootstrap_trees must be a list with each gene's bootstrap trees")
    if replicates < 1:
        raise InputError(f"the number of replicates must be at least 1, not {replicates}")
    if options["families"]:
        raise InputError(
            "gene families cannot be bootstrapped, since each replicate would need its own rooting "
            "and tags; their branches have local posteriors"
        )
    if options["gene_repeats"] != 1:
        raise InputError("bootstrapping needs one tree for each gene, so it cannot go with -w")


@lists_options
def bootstrap(
    gene_trees: TreeSource | Alignments,
    bootstrap_trees: Sequence[TreeSource] | None = None,
    *,
    replicates: int = REPLICATES,
    resample_genes: bool = False,
    seed: Seed | None = None,
    search: Search = "thorough",
    species_order: Sequence[str] | None = None,
    constraint: TreeSource | None = None,
    alignments: Alignments | None = None,
    length_units: LengthUnits = "coalescent",
    sites: PerGene | None = None,
    **options: Unpack[Options],
) -> BootstrappedTree:
    """Infer the species tree as `infer` does, with supports from multi-locus bootstrapping.

    `bootstrap_trees` has an entry for each gene, such as a file. A replicate takes one tree from
    each, or with `resample_genes` from each of as many genes drawn with replacement. Without
    `bootstrap_trees`, the gene trees themselves are drawn.

    A whole number or no `seed` draws as ASTRAL does, which shuffles each gene's trees and uses none
    twice. With a NumPy `Generator` they are taken in order, or under `resample_genes` drawn with
    replacement, so that none runs out.
    """
    options, units = checked_options(options), Units(length_units, sites)
    _check(bootstrap_trees, replicates, options)
    units.check(options)
    gene_trees, alignments = trees_and_alignments(gene_trees, alignments, None, options)
    genes, names = genes_to_search(gene_trees, options, species_order)
    units = units.with_median_sites(genes, alignments)
    backbone = None if constraint is None else read_constraint(constraint, names)
    random: Random
    if isinstance(seed, np.random.Generator):
        random, seed = seed, 0
    else:
        random, seed = JavaRandom(ASTRAL_SEED if seed is None else int(seed)), seed or 0
    own_options = options
    if bootstrap_trees is None:
        drawn = Replicates(genes.trees, drawn_genes(len(genes.trees), replicates, random))
    else:
        pattern, given, wanted = options["species_pattern"], len(bootstrap_trees), len(genes.trees)
        drawn = site_replicates(
            bootstrap_trees, genes.trees, pattern, replicates, resample_genes, random
        )
        if given != wanted:
            log.warning(f"{given:,} genes have bootstrap trees, but there are {wanted:,} genes")
        collapses = options["collapse"] is not None or options["collapse_length"] is not None
        if collapses or options["weight"] != "none":
            log.info("weights and collapsing apply to the main tree, and not to the replicates")
        own_options = options | {"weight": "none"}
    # The main tree comes first, so that every worker finds its kernels compiled.
    table = units.applied(infer_tree(genes, names, options, seed, backbone, search), genes, options)
    table = with_sites(table, alignments, genes, options)
    searches = Searches(drawn, genes.species, names, own_options, seed, backbone, search)
    return BootstrappedTree(table, searches, replicate_trees(searches))
