"""Support values from another program."""

import tempfile
from pathlib import Path

import numpy as np

from evaluation.programs import run_external
from evaluation.score.candidates import candidate_keys
from evaluation.settings.config import External
from evaluation.trees.gene_tree import newick_lines, on_taxa
from localpp import InputError, TreeSet, read_trees
from localpp.toolkit import Tree, internal_branches


def external_supports(
    external: External, genes: TreeSet, species_tree: TreeSet, seed: int
) -> dict[int, float]:
    """Support by split: from ASTRAL's pp1, pp2 and pp3 if the labels have them, else the label."""
    with tempfile.TemporaryDirectory() as folder:
        source, species, output = (Path(folder, f"{n}.tre") for n in ("genes", "species", "output"))
        source.write_text(newick_lines(genes), encoding="utf-8")
        species.write_text(Tree.from_set(species_tree).newick() + "\n", encoding="utf-8")
        run_external(external, {"genes": source, "species": species, "seed": seed}, output)
        fields = ("pp1", "pp2", "pp3") if b"pp2=" in output.read_bytes() else (None,)
        columns = [
            on_taxa(read_trees(output, support_field=field), genes.taxa, external.command)
            for field in fields
        ]
    tree = Tree.from_set(columns[0])
    branches = internal_branches(tree)
    by_node = np.column_stack([column.supports for column in columns]) / external.full_support
    if np.isnan(by_node).all() or np.nanmin(by_node) < 0 or np.nanmax(by_node) > 1 + 1e-6:
        raise InputError(
            f"{external.command}: its tree needs supports from 0 to {external.full_support}; "
            "see `full_support`"
        )
    supports: dict[int, float] = {}
    for branch, keys in zip(branches, candidate_keys(tree, branches, genes.taxa), strict=True):
        values = by_node[branch.twin if np.isnan(by_node[branch.node, 0]) else branch.node]
        supports.update(zip(keys.tolist(), np.nan_to_num(values).tolist(), strict=False))
    return supports
