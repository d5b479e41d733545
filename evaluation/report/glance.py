"""The four measures that the suite exists for, as one small table."""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from evaluation.report.catalogue import figure_names
from evaluation.report.figures.results import Results
from evaluation.report.wording import joined, species_tree_name
from evaluation.settings.config import Config
from evaluation.settings.experiment import DEFAULT, TRUE


class Glance(NamedTuple):
    experiment: str
    basis: str
    rows: list[tuple[str, list[str]]]  # a setting: precision, recall, ROC and length error


def _glance(name: str, results: Results) -> Glance:
    rows = results.measures
    rows = rows[(rows.scoring == DEFAULT) & (rows.genes == results.most_genes)]
    supports = results.as_a_user_has_them(rows)
    confident = supports[supports.threshold == results.threshold]
    columns = (
        (confident[confident.metric == "precision"], 1),
        (confident[confident.metric == "recall"], 1),
        (supports[supports.metric == "recall_at_fpr"], 1),
        (rows[(rows.metric == results.length_metric) & (rows.species_tree == TRUE)], 2),
    )

    def cell(column: pd.DataFrame, digits: int, setting: str, trees: str) -> str:
        values = column.value[(column.setting == setting) & (column.trees == trees)].dropna()
        return f"{values.iloc[0]:.{digits}f}" if len(values) else ""

    cases = dict.fromkeys(zip(supports.setting, supports.trees, strict=True))
    return Glance(
        name,
        f"{results.most_genes:,} genes, on {species_tree_name(results.species_tree)}. A posterior "
        f"of {results.threshold:g} counts as well supported. {results.source}",
        [(joined(*case), [cell(*column, *case) for column in columns]) for case in cases],
    )


def glances(config: Config, folder: Path) -> Iterator[Glance]:
    """For each experiment that is small enough to have figures of these measures."""
    for figure, name in figure_names(config).values():
        if figure == "figure3":
            yield _glance(name, Results(config, name, folder))
