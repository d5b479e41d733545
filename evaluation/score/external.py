"""Support values from a user's own command."""

from functools import partial
from pathlib import Path

import numpy as np

from evaluation.external.commands import run_external
from evaluation.score.candidates import candidate_keys, looked_up
from evaluation.score.case import ScoredCase
from evaluation.settings.seeds import program_seed
from evaluation.trees.exchange import on_taxa
from localpp import InputError, read_trees
from localpp.compiling.jit import Array
from localpp.trees.branches import internal_branches
from localpp.trees.gene_tree import has_values
from localpp.trees.tree import Tree


def _supports_by_split(output: Path, species: tuple[str, ...], full: int) -> dict[int, float]:
    """From ASTRAL's pp1, pp2 and pp3 if the labels have them, and else from the plain label."""
    fields = ("pp1", "pp2", "pp3") if b"pp2=" in output.read_bytes() else (None,)
    columns = [on_taxa(read_trees(output, support_field=field), species) for field in fields]
    by_node = np.column_stack([column.supports for column in columns]) / full
    if not has_values(by_node) or np.nanmin(by_node) < 0 or np.nanmax(by_node) > 1 + 1e-6:
        raise InputError(f"its tree needs supports from 0 to {full}; see `full_support`")
    tree = Tree.from_set(columns[0])
    branches = internal_branches(tree)
    found: dict[int, float] = {}
    for branch, keys in zip(branches, candidate_keys(tree, branches, species), strict=True):
        values = by_node[branch.twin if np.isnan(by_node[branch.node, 0]) else branch.node]
        found.update(zip(keys.tolist(), np.nan_to_num(values).tolist(), strict=False))
    return found


def supports(case: ScoredCase) -> Array:
    assert case.external is not None
    species, seed = case.species_tree.taxa, program_seed(case.identity.rng("external support"))
    read = partial(_supports_by_split, species=species, full=case.external.full_support)
    found = run_external(case.external, case.genes, species, seed, read, case.species_tree)
    return looked_up(case.candidates, found, absent=0)
