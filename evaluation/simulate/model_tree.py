"""The fixed species tree: the job that fetches it, and the checks before simulating on it."""

import io
from dataclasses import replace
from pathlib import Path

import numpy as np

from evaluation.external.download import opened
from evaluation.settings.config import STAND_IN, Download
from evaluation.settings.model import Model
from evaluation.settings.tasks import ModelTree
from evaluation.simulate.stand_in import stand_in_newick
from evaluation.simulate.true_tree import TrueTree
from evaluation.simulate.units import implausible, is_without_discordance
from evaluation.storage.archives import writing
from localpp import InputError, TreeSet
from localpp.base.errors import listing
from localpp.trees.tree import Tree

_TERMINAL_LENGTH = 1.0  # with one sample a species, it has no bearing on gene tree topologies


def _read(source: str | io.BytesIO | Download) -> TrueTree:
    return TrueTree.read(io.StringIO(stand_in_newick()) if source == STAND_IN else opened(source))


def to_simulate_on(true: TrueTree, model: Model, notes: list[str]) -> TreeSet:
    """Binary, and with every length, in coalescent units."""
    trees = true.in_coalescent_units(model.length_units or "coalescent", model.population, notes)
    place, tree = true.place, Tree.from_set(trees)
    lengths = trees.lengths.copy()
    top = tree.children[tree.root]
    lengths[(trees.nodes >= 0) & np.isnan(lengths)] = _TERMINAL_LENGTH
    if len(top) == 2 and not np.isnan(lengths[top]).all():
        lengths[top] = np.nan_to_num(lengths[top])  # the two edges are one unrooted branch
    for node, below in enumerate(tree.children):
        if len(below) > 2 + (node == tree.root):
            fault = "is a polytomy; resolve it with branches of length 0"
        elif node != tree.root and not 0 <= lengths[node] < np.inf:
            fault = "needs a length of 0 or more"
        else:
            continue
        raise InputError(f"{place}: the clade of {listing(tree.clade(node), 3)} {fault}")
    trees = replace(trees, lengths=lengths)
    if doubt := implausible(trees):
        if model.length_units is None and is_without_discordance(trees):
            raise InputError(f"{place}: {doubt}. Say its units in the model's `length_units`")
        notes.append(f"`model_tree`: {doubt}; check `length_units` and `population`")
    return trees


def read_model_tree(source: str | io.BytesIO | Download) -> TreeSet:
    return to_simulate_on(_read(source), Model(), [])


def run(task: ModelTree, tree: Path) -> None:
    with writing(tree) as store:
        _read(task.source).store(store)
