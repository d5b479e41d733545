"""Reading back a tree that localpp, ASTRAL or ASTER scored."""

import io
import os
import re

import numpy as np

from localpp.base.errors import InputError
from localpp.counting.frequencies import Frequencies
from localpp.reading.load import load_trees
from localpp.reading.text import read_texts
from localpp.scoring.values import BranchValues
from localpp.trees.branches import internal_branches
from localpp.trees.tree import Tree


def is_asters(text: bytes) -> bool:
    """ASTER's second topology pairs the left child with the sister, and ASTRAL's the right."""
    return bool(re.search(rb"[\[;](?:localPP|CULength)=", text))


def read_scored_tree(path: str | os.PathLike[str], prior_rate: float) -> BranchValues:
    """The first tree of a `-t 2` or NEXUS output. All values are derived again from f1, f2, f3."""
    text = io.BytesIO(b"\n".join(part.utf8 for part in read_texts(path)))
    text.name = str(path)
    columns = []
    for field in ("f1", "f3", "f2") if is_asters(text.getvalue()) else ("f1", "f2", "f3"):
        text.seek(0)
        trees = load_trees(text, field)
        columns.append(trees.supports[trees.span(0)])
    by_node = np.column_stack(columns)
    if np.isnan(by_node).any(axis=1).all() or (by_node < 0).any():
        raise InputError(
            f"{path}: the tree has no quartet frequencies; write it with -t 2 (ASTER: -u 2), "
            "or give the gene trees with -i"
        )
    tree = Tree.from_set(trees)
    branches = internal_branches(tree)
    frequencies = np.array([by_node[b.node] * bool(b.groups) for b in branches]).reshape(-1, 3)
    counts = Frequencies(np.nan_to_num(frequencies), {}, None, None, 0)
    return BranchValues(
        tree, branches, counts, [[name] for name in tree.taxa], (), prior_rate, "map"
    )
