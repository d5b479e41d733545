"""The job that fetches and checks the fixed species tree."""

import io
from dataclasses import replace
from pathlib import Path

import numpy as np

from evaluation.external.download import opened
from evaluation.settings.config import STAND_IN, Download
from evaluation.settings.tasks import ModelTree
from evaluation.simulate.stand_in import stand_in_newick
from evaluation.storage.archives import writing
from evaluation.storage.replicate import MODEL_TREE
from localpp import InputError, TreeSet
from localpp.base.errors import listing
from localpp.reading.load import load_trees
from localpp.trees.tree import Tree

_TERMINAL_LENGTH = 1.0  # with one sample a species, it has no bearing on gene tree topologies


def read_model_tree(source: str | io.BytesIO | Download) -> TreeSet:
    """A tree that can be simulated on: binary, with every length."""
    trees = load_trees(io.StringIO(stand_in_newick()) if source == STAND_IN else opened(source))
    place, tree = trees.place(0), Tree.from_set(trees)
    if len(trees) > 1 or len(tree.taxa) < 4:
        raise InputError(f"{place}: a model tree file holds one tree, of at least four taxa")
    lengths = trees.lengths.copy()
    top = tree.children[tree.root]
    lengths[(trees.nodes >= 0) & np.isnan(lengths)] = _TERMINAL_LENGTH
    if len(top) == 2 and not np.isnan(lengths[top]).all():
        lengths[top] = np.nan_to_num(lengths[top])  # the two edges are one unrooted branch
    for node, below in enumerate(tree.children):
        if len(below) > 2 + (node == tree.root):
            fault = "is a polytomy; resolve it with branches of length 0"
        elif node != tree.root and not 0 <= lengths[node] < np.inf:
            fault = "needs a length of 0 or more, in coalescent units"
        else:
            continue
        raise InputError(f"{place}: the clade of {listing(tree.clade(node), 3)} {fault}")
    return replace(trees, lengths=lengths)


def run(task: ModelTree, tree: Path) -> None:
    with writing(tree) as store:
        store.trees(MODEL_TREE, read_model_tree(task.source), np.float64)
