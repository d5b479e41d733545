"""Supports and lengths from a user's own method."""

import re
from dataclasses import replace

import numpy as np

from evaluation.score.candidates import candidate_keys, looked_up
from evaluation.score.case import Lengths, ScoredCase
from evaluation.score.substitutions import judged
from evaluation.trees.arrays import Array
from evaluation.trees.exchange import with_root_branch_once
from localpp import InputError
from localpp.reading.text import is_nexus
from localpp.trees.branches import internal_branches
from localpp.trees.gene_tree import has_values
from localpp.trees.tree import Tree


def supports(case: ScoredCase) -> Array:
    """From ASTRAL's pp1, pp2 and pp3 if the labels have them, and else from the plain label."""
    output, species = case.external_output, case.species_tree.taxa
    fields: tuple[str | None, ...] = (None,)
    if b"pp2=" in output.text and not output.external.support_field:
        is_aster = re.search(rb"localPP=|CULength=", output.text)  # which swaps the alternatives
        fields = ("pp1", "pp3", "pp2") if is_aster else ("pp1", "pp2", "pp3")
    columns = [output.with_supports(field) for field in fields]
    by_node = np.column_stack([column.supports for column in columns])
    if not has_values(by_node):
        raise InputError("its tree has no supports; see `support_field`")
    tree = Tree.from_set(columns[0])
    branches = internal_branches(tree)
    found: dict[int, float] = {}
    for branch, keys in zip(branches, candidate_keys(tree, branches, species), strict=True):
        values = by_node[branch.twin if np.isnan(by_node[branch.node, 0]) else branch.node]
        found.update(zip(keys.tolist(), np.nan_to_num(values).tolist(), strict=False))
    return looked_up(case.candidates, found, absent=0)


def lengths(case: ScoredCase) -> Lengths:
    output, replicate = case.external_output, case.replicate
    units = output.external.length_units
    if units == "substitutions" and replicate.trees(replicate.keys.true_substitutions):
        return judged(output.topology(), case)
    if units != "coalescent":
        return Lengths.without_intervals(np.full(len(case.candidates), np.nan))
    if b"CULength=" in output.text:  # ASTER's branches themselves may be in substitutions
        tree = output.labelled("CULength")
        tree = with_root_branch_once(replace(tree, lengths=tree.supports))
    elif is_nexus(output.text):
        tree = output.topology()
    else:
        tree = with_root_branch_once(output.labelled("pp1" if b"pp1=" in output.text else None))
    return Lengths.without_intervals(case.lengths_in(tree))
