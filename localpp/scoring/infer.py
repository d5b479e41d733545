"""Searching for a species tree, and scoring it."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Literal, get_args

import numpy as np

from localpp.base.errors import InputError, listing, log
from localpp.base.options import Options
from localpp.base.parallel import thread_count
from localpp.genes.gene_set import Genes
from localpp.genes.species import NameIndex, outgroup_taxa
from localpp.scoring.score import score_tree
from localpp.scoring.table import BranchTable
from localpp.trees.tree import Tree

Search = Literal["thorough", "fast", "njst"]


def rooted_if_possible(tree: Tree, outgroup: str | Sequence[str]) -> tuple[Tree, bool]:
    """The tree rooted on the outgroup if that is a clade, or else on the first of its taxa."""
    if not outgroup:
        return tree, True
    taxa = outgroup_taxa(tree, outgroup)
    try:
        return tree.rooted_on(taxa), True
    except InputError:
        return tree.rooted_on(outgroup_taxa(tree, outgroup[0])), False


def searched(
    genes: Genes,
    names: list[str],
    constraint: Tree | None,
    seed: int,
    threads: int,
    search: Search,
    is_replicate: bool = False,
) -> tuple[Tree, float]:
    """The best tree found, and the score that the constraint cost.

    A bootstrap replicate is one of many, and so takes no detours.
    """
    from localpp.search import quartet  # it loads Numba, which scoring does without

    if search not in get_args(Search):
        raise InputError(f"search must be one of {', '.join(get_args(Search))}, not {search!r}")
    if len(names) == 3:  # there is one unrooted tree, and samples give it terminal lengths
        return Tree([*names, 2, 2]), 0
    if search == "njst":
        if constraint is not None:
            raise InputError("NJst takes no constraint")
        return quartet.njst_tree(genes, names, threads), 0
    thorough = quartet.WITHOUT_DETOURS if is_replicate else quartet.THOROUGH
    settings = seed, threads, quartet.QUICK if search == "fast" else thorough
    if constraint is None:
        return quartet.quartet_tree(genes, names, *settings), 0
    tree, score, free_score = quartet.constrained_tree(genes, names, constraint, *settings)
    cost, digits = free_score - score, 1 if genes.weights else 0
    log.info(
        f"the constraint cost {cost:,.{digits}f} ({100 * cost / (free_score or 1):.2g}%) of the "
        f"{'weighted ' if genes.weights else ''}quartet score, which is {free_score:,.{digits}f} "
        "for the best tree found without it"
    )
    return tree, cost


def score_found(tree: Tree, genes: Genes, names: list[str], options: Options) -> BranchTable:
    """A tree that is rooted already, on genes whose species count along `names`."""
    leaves = np.array(NameIndex(tree.taxa).find_all(names))
    on_leaves = genes._replace(species=leaves[genes.species])
    return score_tree(tree, on_leaves, options | {"outgroup": ()})


def infer_tree(
    genes: Genes,
    names: list[str],
    options: Options,
    seed: int,
    constraint: Tree | None = None,
    search: Search = "thorough",
) -> BranchTable:
    if seed < 0:
        raise InputError(f"the seed must be 0 or more, not {seed}")
    threads = thread_count(options["threads"])
    tree, cost = searched(genes, names, constraint, seed, threads, search)
    outgroup = options["outgroup"]
    tree, is_clade = rooted_if_possible(tree, outgroup)
    table = score_found(tree, genes, names, options)
    if not is_clade:
        warning = (
            f"the outgroup ({listing(outgroup)}) is not a clade in the tree found, "
            f"which is rooted on {outgroup[0]} instead"
        )
        log.warning(warning)
        table = table.with_warnings([warning])
    return replace(table, constraint_cost=cost, is_rooted=bool(outgroup))
