"""The comparison with the paper, laid out as the paper's tables are."""

from collections.abc import Callable, Iterator
from itertools import groupby
from typing import Any, NamedTuple

import pandas as pd

from evaluation.report.wording import provenance

_NAMES = {
    "discordance": "Discordance",
    "gene_tree_error": "Gene tree error",
    "species_tree_error": "Species tree error",
    "log_error": "Log error",
    "rmse": "RMSE",
    "recall": "Recall at",
    "recall_at_fpr": "Posterior: recall at FPR",
    "recall_at_fpr_mlbs": "Bootstrap: recall at FPR",
    "a200": "A-200",
    "avian": "Avian",
}


class Entry(NamedTuple):
    ours: str
    paper: str
    is_consistent: bool
    interval: str


class PaperTable(NamedTuple):
    title: str
    source: str
    header: list[list[tuple[str, int]]]  # rows of headings, each with its span
    rows: list[tuple[str, list[list[Entry]]]]  # a cell's second entry goes in parentheses


class _Shape(NamedTuple):
    title: str
    row: Callable[[Any], str]
    column: Callable[[Any], tuple[str, ...]]
    digits: int


def _with_genes(cell: Any) -> str:
    return f"{cell.condition} ILS, {cell.genes:.0f} genes"


_SHAPES = {
    "table1": _Shape(
        "Table 1. Discordance and tree errors (%)",
        lambda cell: cell.condition,
        lambda cell: (_NAMES[cell.metric], f"{cell.genes:.0f} genes"),
        1,
    ),
    "table2": _Shape(
        "Table 2. Precision (and recall) of local posteriors (%)",
        _with_genes,
        lambda c: (
            f"{c.species_tree} species tree",
            f"{c.gene_trees} gene trees",
            f"{c.threshold}",
        ),
        1,
    ),
    "table3": _Shape(
        "Table 3. Accuracy of branch lengths",
        _with_genes,
        lambda cell: (_NAMES[cell.metric], f"{cell.gene_trees} gene trees"),
        2,
    ),
    "table4": _Shape(
        "Table 4. Accuracy of branch lengths, without (and with) the branch of length 1e-6",
        lambda cell: "true gene trees" if cell.gene_trees == "true" else cell.condition,
        lambda cell: (
            _NAMES[cell.metric.removesuffix("_mpest")],
            "MP-EST" if cell.metric.endswith("_mpest") else "localpp",
        ),
        2,
    ),
    "text": _Shape(
        "Recall given in the text (%)",
        lambda cell: cell.condition,
        lambda cell: (_NAMES[cell.metric], f"{cell.threshold}"),
        1,
    ),
}


def _laid_out(cells: pd.DataFrame, shape: _Shape, dataset: str) -> PaperTable:
    entries: dict[str, dict[tuple[str, ...], list[Entry]]] = {}
    for cell in cells.itertuples():
        ours, paper, low, high = (
            f"{value:.{shape.digits}f}"
            for value in (cell.measured, cell.paper, cell.ci_low, cell.ci_high)
        )
        interval = "" if pd.isna(cell.ci_low) else f"95% interval: {low} to {high}"
        entry = Entry(ours, paper, cell.consistent == "true", interval)
        entries.setdefault(shape.row(cell), {}).setdefault(shape.column(cell), []).append(entry)
    columns = list(dict.fromkeys(column for row in entries.values() for column in row))
    header = [
        [(key[-1], len(list(run))) for key, run in groupby(column[:depth] for column in columns)]
        for depth in range(1, len(columns[0]) + 1)
    ]
    rows = [(name, [row.get(column, []) for column in columns]) for name, row in entries.items()]
    return PaperTable(f"{_NAMES[dataset]}: {shape.title}", provenance(cells), header, rows)


def paper_tables(comparison: pd.DataFrame) -> Iterator[PaperTable]:
    """One for each table, data set and error model."""
    for (dataset, source), cells in comparison.groupby(["dataset", "source"]):
        for model in [m for m in dict.fromkeys(cells.error_model) if m != "none"] or ["none"]:
            yield _laid_out(
                cells[cells.error_model.isin(["none", model])], _SHAPES[source], dataset
            )
