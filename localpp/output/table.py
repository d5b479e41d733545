"""Results as tables."""

import re
from collections.abc import Callable

import numpy as np
import pandas as pd

from localpp.base.errors import InputError
from localpp.output.cautions import ASYMMETRY_NOTE, cautions
from localpp.scoring.numbers import branch_numbers, concordance_numbers
from localpp.scoring.values import BranchValues
from localpp.trees.branches import TOPOLOGIES, group_names
from localpp.trees.tree import quoted

_GROUPS = ("left", "right", "sister", "others")
_MONTH = "(?:jan|feb|mar(?:ch)?|apr(?:il)?|may|june?|july?|aug|sept?|oct|nov|dec)"
# What a spreadsheet would turn into a formula, a number or a date. Whole numbers
# of up to 11 digits come back as they were, so they are left alone.
_NOT_KEPT_AS_TEXT = re.compile(
    rf"(?is)[=+\-@\t\r].*|(?![1-9]\d{{0,10}}$)\.?\d[\d.,:/ %-]*(?:e[+-]?\d+)?"
    rf"|{_MONTH}[-/ ]?\d{{1,4}}|\d{{1,2}}[-/ ]?{_MONTH}"
)


def spelt_topologies(groups: list[list[str]], spell: Callable[[str], str] = quoted) -> list[str]:
    """Each group is its first taxon in the alphabet, and how many more it has: Homo+3."""
    short = [spell(min(taxa)) + (f"+{len(taxa) - 1}" if len(taxa) > 1 else "") for taxa in groups]
    return [" | ".join(f"({short[i]}, {short[j]})" for i, j in pairs) for pairs in TOPOLOGIES]


def _described(values: BranchValues) -> pd.DataFrame:
    rows = []
    for branch in values.branches:
        if branch.groups:
            groups = group_names(values.tree, branch)
        else:
            groups = [values.tree.clade(branch.node)]
        listed = ["{" + ", ".join(map(quoted, taxa)) + "}" for taxa in groups]
        rows.append(listed + (spelt_topologies(groups) if branch.groups else [None] * 6))
    columns = [*_GROUPS, "topology1", "topology2", "topology3"]
    return pd.DataFrame(rows, columns=columns, dtype="string")


def branch_table(values: BranchValues) -> pd.DataFrame:
    numbers, further = branch_numbers(values), concordance_numbers(values) | values.further
    marks = cautions(values) | {ASYMMETRY_NOTE: numbers["asymmetry_p"] < 0.05, **values.remarks}
    notes = ["; ".join(k for k in marks if marks[k][row]) for row in range(len(values.branches))]
    columns = {
        name: pd.arrays.FloatingArray(np.array(column), np.isnan(column))
        for name, column in (numbers | further).items()
    }
    head = pd.DataFrame({"branch": pd.array(values.ids, "string"), **columns})
    table = head.assign(note=pd.array(notes, "string")).join(_described(values))
    topologies = ["topology1", "topology2", "topology3"]
    return table[["branch", *topologies, *numbers, "note", *_GROUPS, *further]]


def gene_table(values: BranchValues) -> pd.DataFrame:
    shares = values.counts.per_gene
    if shares is None:
        raise InputError("each gene's support is kept only when scoring with per_gene=True")
    genes, branches = np.nonzero(~np.isnan(shares[:, :, 0]))
    return pd.DataFrame(
        {
            "gene": pd.array(values.gene_names, "string")[genes],
            "branch": pd.array(values.ids, "string")[branches],
            **{f"q{column + 1}": shares[genes, branches, column] for column in range(3)},
        }
    )


def table_text(table: pd.DataFrame, separator: str = "\t", digits: int = 10) -> str:
    """A table as text. A cell that a spreadsheet would reinterpret gets a leading apostrophe."""
    guarded = table.copy()
    for name, column in table.items():
        if not pd.api.types.is_numeric_dtype(column):
            texts = [text for text in column.dropna().unique() if isinstance(text, str)]
            if risky := {text: "'" + text for text in texts if _NOT_KEPT_AS_TEXT.fullmatch(text)}:
                guarded[name] = column.astype(object).replace(risky)
    return str(
        guarded.to_csv(sep=separator, index=False, float_format=f"%.{digits}g", lineterminator="\n")
    )
