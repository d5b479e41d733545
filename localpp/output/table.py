"""Results as tables."""

import numpy as np
import pandas as pd

from localpp.base.errors import InputError
from localpp.scoring.table import BranchTable
from localpp.trees.branches import GROUP_COLUMNS, TOPOLOGY_COLUMNS, group_names, topology_texts
from localpp.trees.tree import quoted


def _described(table: BranchTable) -> pd.DataFrame:
    rows = []
    for branch in table.branches:
        if branch.groups:
            groups = group_names(table.tree, branch)
        else:
            groups = [table.tree.clade(branch.node)]
        listed = ["{" + ", ".join(map(quoted, taxa)) + "}" for taxa in groups]
        rows.append(listed + (topology_texts(groups) if branch.groups else [None] * 6))
    columns = [*GROUP_COLUMNS, *TOPOLOGY_COLUMNS]
    return pd.DataFrame(rows, columns=columns, dtype="string")


def branch_frame(table: BranchTable) -> pd.DataFrame:
    """The topologies come first, and the four groups follow the note."""
    columns = {
        name: pd.array(column, "string")
        if (column := table[name]).dtype == object
        else pd.arrays.FloatingArray(np.array(column), np.isnan(column))
        for name in table.columns
    }
    frame = pd.DataFrame({"branch": pd.array(table.ids, "string"), **columns})
    names, cut = table.columns, table.columns.index("note") + 1
    order = ["branch", *TOPOLOGY_COLUMNS, *names[:cut], *GROUP_COLUMNS, *names[cut:]]
    return frame.join(_described(table))[order]


def gene_frame(table: BranchTable) -> pd.DataFrame:
    shares = table.per_gene
    if shares is None:
        raise InputError("each gene's support is kept only when scoring with per_gene=True")
    genes, branches = np.nonzero(~np.isnan(shares[:, :, 0]))
    return pd.DataFrame(
        {
            "gene": pd.array(table.gene_names, "string")[genes],
            "branch": pd.array(table.ids, "string")[branches],
            **{f"q{column + 1}": shares[genes, branches, column] for column in range(3)},
        }
    )
