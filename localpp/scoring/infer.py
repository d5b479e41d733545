"""Searching for a species tree, and scoring it."""

from collections.abc import Sequence

import numpy as np

from localpp.base.errors import InputError, listing, log
from localpp.base.options import Options
from localpp.base.parallel import thread_count
from localpp.genes.gene_set import Genes
from localpp.genes.species import NameIndex, outgroup_taxa
from localpp.scoring.score import score_tree
from localpp.scoring.values import BranchValues
from localpp.trees.tree import Tree


def rooted_if_possible(tree: Tree, outgroup: str | Sequence[str]) -> tuple[Tree, bool]:
    """The tree rooted on the outgroup if that is a clade, or else on the first of its taxa."""
    if not outgroup:
        return tree, True
    taxa = outgroup_taxa(tree, outgroup)
    try:
        return tree.rooted_on(taxa), True
    except InputError:
        return tree.rooted_on(outgroup_taxa(tree, outgroup[0])), False


def infer_tree(genes: Genes, names: list[str], options: Options, seed: int) -> BranchValues:
    from localpp.search.quartet import quartet_tree  # it loads Numba, which scoring does without

    if seed < 0:
        raise InputError(f"the seed must be 0 or more, not {seed}")
    if len(names) == 3:  # there is one unrooted tree, and samples give it terminal lengths
        tree = Tree([*names, 2, 2])
    else:
        tree = quartet_tree(genes, names, seed, thread_count(options["threads"]))
    outgroup = options["outgroup"]
    tree, is_clade = rooted_if_possible(tree, outgroup)
    if not is_clade:
        log.warning(
            f"the outgroup ({listing(outgroup)}) is not a clade in the tree found, "
            f"which is rooted on {outgroup[0]} instead"
        )
    leaves = np.array(NameIndex(tree.taxa).find_all(names))
    on_leaves = genes._replace(species=leaves[genes.species])
    return score_tree(tree, on_leaves, options | {"outgroup": ()})
