"""`estimate`, and its result."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import get_args

import numpy as np

from localpp.base.errors import InputError
from localpp.base.parallel import map_in_order, thread_count
from localpp.base.seeds import Seed, locus_generators
from localpp.estimation.locus import LocusEstimate, Search, estimate_locus
from localpp.sequences.alignment import Alignments
from localpp.trees.gene_tree import tree_set
from localpp.trees.treeset import TreeSet


@dataclass(frozen=True, repr=False, eq=False)
class EstimatedTrees(TreeSet):
    """What `estimate` returns: a tree for each locus, under the locus's name."""

    bootstrap_trees: tuple[TreeSet, ...] = ()  # of each locus, if they were asked for


def estimate(
    alignments: Alignments,
    *,
    search: Search = "thorough",
    bootstrap: int = 0,
    seed: Seed | Sequence[Seed] = 0,
    threads: int | None = None,
) -> EstimatedTrees:
    """Estimate each locus's gene tree by maximum likelihood, with supports from 0 to 100.

    The `"fast"` search only interchanges neighbours, and leaves identical sequences as a polytomy.
    `"supermatrix"` is such a search in little memory, for many loci joined end to end, and `"nj"`
    joins neighbours on distances instead; neither has supports of its own.

    With `bootstrap`, each locus also gets that many bootstrap trees, and its supports come from
    them. `seed` may be a list with one for each locus. The same seed gives the same trees on any
    number of `threads`; by default there is one for each core.
    """
    if search not in get_args(Search):
        raise InputError(f"search must be one of {', '.join(get_args(Search))}, not {search!r}")
    if bootstrap < 0:
        raise InputError(f"the number of bootstrap trees must be 0 or more, not {bootstrap}")
    if not len(alignments):
        raise InputError("there is no alignment to estimate a tree from")
    rng_of = locus_generators(seed, len(alignments))

    def estimate_at(position: int) -> tuple[Sequence[str], LocusEstimate]:
        alignment = alignments[position]
        return alignment.taxa, estimate_locus(alignment, search, bootstrap, rng_of(position))

    positions, activity = range(len(alignments)), "Estimating gene trees"
    numbers: dict[str, int] = {}
    trees, bootstraps = [], []
    for taxa, found in map_in_order(estimate_at, positions, thread_count(threads), activity):
        leaves = np.array([numbers.setdefault(name, len(numbers)) for name in taxa])
        trees.append(found.tree.relabelled(leaves))
        if bootstrap:
            bootstraps.append(TreeSet.topologies(taxa, found.bootstrap))
    fields = vars(replace(tree_set(list(numbers), trees), names=tuple(alignments.names)))
    return EstimatedTrees(**fields, bootstrap_trees=tuple(bootstraps))
