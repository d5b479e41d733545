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
from evaluation.storage.archives import writing
from localpp import InputError, TreeSet
from localpp.base.errors import listing
from localpp.trees.edit import unrooted_values
from localpp.trees.tree import Tree

_TERMINAL_LENGTH = 1.0  # with one sample a species, it has no bearing on gene tree topologies
_NO_DISCORDANCE, _ALL_DISCORDANCE = 200, 0.03  # coalescent units, of the median branch


def _read(source: str | io.BytesIO | Download) -> TrueTree:
    return TrueTree.read(io.StringIO(stand_in_newick()) if source == STAND_IN else opened(source))


def _check_units(tree: TreeSet, place: str, model: Model, notes: list[str]) -> None:
    """There are no gene trees to check them against, so only the extremes show."""
    median = np.nanmedian(unrooted_values(tree)[0])
    doubt = f"its median internal branch is {median:,.3g} coalescent units, so that genes "
    if median > _NO_DISCORDANCE:
        doubt += "would never disagree. It may be in generations"
        if model.length_units is None:
            raise InputError(f"{place}: {doubt}. Say its units in the model's `length_units`")
    elif median < _ALL_DISCORDANCE:
        doubt += "are nearly random. It may be in substitutions"
    else:
        return
    notes.append(f"`model_tree`: {doubt}; check `length_units` and `population`")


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
    _check_units(trees, place, model, notes)
    return trees


def read_model_tree(source: str | io.BytesIO | Download) -> TreeSet:
    return to_simulate_on(_read(source), Model(), [])


def run(task: ModelTree, tree: Path) -> None:
    with writing(tree) as store:
        _read(task.source).store(store)
