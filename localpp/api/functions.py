"""`score` and `infer`."""

from typing import Unpack

from localpp.api.keywords import lists_options
from localpp.api.result import ScoredTree
from localpp.base.errors import InputError
from localpp.base.options import Options, checked_options
from localpp.genes.constraint import read_constraint
from localpp.genes.prepare import genes_to_score, genes_to_search
from localpp.reading.load import TreeSource, load_trees
from localpp.scoring.infer import infer_tree
from localpp.scoring.score import score_tree


@lists_options
def score(
    gene_trees: TreeSource, species_tree: TreeSource, **options: Unpack[Options]
) -> ScoredTree:
    """Score one species tree on gene trees.

    Each source is anything that `read_trees` takes, or its result. `samples` is a path, or a
    dictionary of each species' samples. Bad input raises `InputError`; notes and warnings about the
    input go to the `localpp` logger.
    """
    options, species_trees = checked_options(options), load_trees(species_tree)
    if len(species_trees) > 1:
        raise InputError(
            f"{species_trees.place(1)}: `score` takes one species tree and was given "
            f"{len(species_trees):,}; are the two arguments swapped?"
        )
    tree, genes = next(genes_to_score(gene_trees, species_trees, options))
    return ScoredTree(score_tree(tree, genes, options))


@lists_options
def infer(
    gene_trees: TreeSource,
    *,
    seed: int = 0,
    constraint: TreeSource | None = None,
    **options: Unpack[Options],
) -> ScoredTree:
    """Search for the species tree with the highest quartet score, and score it as `score` does.

    With `weight`, the search maximises the weighted score. The same input and `seed` give the same
    tree. If `outgroup` is not a clade of that tree, it is rooted on the first name, with a warning.
    `constraint` is a tree that the result must agree with. It may lack species and have polytomies.
    """
    options = checked_options(options)
    genes, names = genes_to_search(gene_trees, options)
    backbone = None if constraint is None else read_constraint(constraint, names)
    return ScoredTree(infer_tree(genes, names, options, seed, backbone))
