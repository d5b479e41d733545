"""Our measures beside the paper's."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from evaluation.settings.config import Config
from evaluation.settings.experiment import DEFAULT, TRUE, Experiment
from evaluation.settings.variants import Scoring
from evaluation.storage.layout import CONFIG_FOLDER

CELL = ["dataset", "condition", "genes", "species_tree", "gene_trees", "metric", "threshold"]
_OURS = ["measured", "ci_low", "ci_high", "replicates", "error_model", "agrees", "model_tree"]
PAPER_REPLICATES = {"a200": 100, "avian": 20}
_TREE_TOLERANCES = {"discordance": 2, "gene_tree_error": 3, "species_tree_error": 4}


def paper_values(all_branches: bool = False) -> pd.DataFrame:
    """With `all_branches`, Table 4's figures in parentheses: those with the 1e-6 branch."""
    name = "paper-values-all-branches.tsv" if all_branches else "paper-values.tsv"
    text = {"species_tree": str, "gene_trees": str, "paper": str}
    table = pd.read_csv(CONFIG_FOLDER / name, sep="\t", dtype=text)
    decimals = table.paper.str.partition(".")[2].str.len()
    return table.astype({"threshold": float, "paper": float}).assign(rounding=0.5 / 10**decimals)


def consistent_range(cells: pd.DataFrame) -> tuple[pd.Series, pd.Series]:
    """Our 95% interval, widened for the paper's own sampling error and for its rounding."""
    theirs = cells.dataset.map(PAPER_REPLICATES).astype(float)
    widening = np.sqrt(1 + cells.replicates.astype(float) / theirs)
    below, above = (
        (widening * reach).astype(float).fillna(0) + cells.rounding + 1e-9
        for reach in (cells.measured - cells.ci_low, cells.ci_high - cells.measured)
    )
    return cells.measured - below, cells.measured + above


def is_consistent(cells: pd.DataFrame) -> pd.Series:
    return cells.paper.between(*consistent_range(cells))


def metric_suffix(scoring: Scoring) -> str | None:
    """The paper names a cell after the one method in which it departs from the default, as in
    `rmse_mpest`. None if the scoring departs in another way."""
    changes = scoring.model_dump(exclude_defaults=True)
    if len(changes) > 1 or changes.keys() - {"support", "length"}:
        return None
    return "".join(f"_{name}" for name in changes.values())


def tolerance(metric: str, paper: float, is_all_true: bool) -> float:
    """How far a value may lie from the paper's and still agree: a weaker test than consistency."""
    if metric in _TREE_TOLERANCES:
        return _TREE_TOLERANCES[metric]
    if metric.startswith("recall"):
        return 2.5 if is_all_true else 7
    if metric == "precision":
        return 0.3 if is_all_true else 2
    if metric.startswith("log_error"):
        return 0.02 if is_all_true else 0.12
    return max(0.2 * paper, 0.01) if is_all_true else 0.4 * paper


def _as_cells(
    rows: pd.DataFrame, design: Experiment, all_branches: bool
) -> Iterator[dict[str, Any]]:
    """An experiment's measures, under the names that the paper's cells have."""
    is_avian = design.paper_dataset == "avian"
    for row in rows.itertuples():
        source = design.treatments[row.inferred_from if row.gene_trees == TRUE else row.gene_trees]
        scoring = design.scoring[row.scoring]
        suffix = "" if row.scoring == DEFAULT else metric_suffix(scoring) or None
        is_error_free = source.error_model == "none"
        if (
            suffix is None
            or not source.is_as_in_paper
            or (is_error_free and row.species_tree != TRUE)
        ):
            continue
        metric, condition = row.metric, row.condition
        if is_avian:
            # Published replicates have their length in the condition's name, such as 500bp.
            length = f"{source.sites}bp" if source.sites else condition
            condition = "all" if is_error_free else length
        if is_avian and not all_branches and metric.startswith(("log_error", "rmse")):
            metric = metric.removesuffix("_trimmed") if metric.endswith("_trimmed") else ""
        yield {
            **row._asdict(),
            "dataset": design.paper_dataset,
            "condition": condition,
            "gene_trees": TRUE if is_error_free or row.gene_trees == TRUE else "estimated",
            "metric": metric + suffix,
            "measured": row.value,
        }


def _matched(measures: pd.DataFrame, config: Config, all_branches: bool) -> pd.DataFrame:
    """`Index` is each cell's row of `measures`."""
    published = paper_values(all_branches)
    cells = [
        cell
        for name, design in config.experiments.items()
        if design.paper_dataset
        for cell in _as_cells(measures[measures.experiment == name], design, all_branches)
    ]
    ours = pd.DataFrame(cells, columns=[*CELL, *_OURS, "Index"]).astype(published[CELL].dtypes)
    ours = ours.astype(dict.fromkeys(["measured", "ci_low", "ci_high"], float))
    return published.merge(ours, on=CELL)


def with_paper_values(measures: pd.DataFrame, config: Config) -> pd.DataFrame:
    """The measures, with the paper's value in the column `paper` wherever it has one."""
    return measures.assign(paper=_matched(measures, config, False).set_index("Index").paper)


def paper_comparison(
    measures: pd.DataFrame, config: Config, all_branches: bool = False
) -> pd.DataFrame:
    """The paper's cells that this run measured, once for each error model."""
    table = _matched(measures, config, all_branches)
    table["agrees"] = [
        str(
            abs(row.measured - row.paper)
            <= tolerance(row.metric, row.paper, row.species_tree == row.gene_trees == TRUE) + 1e-9
        ).lower()
        for row in table.itertuples()
    ]
    table["consistent"] = is_consistent(table).astype(str).str.lower()
    table["consistent_from"], table["consistent_to"] = consistent_range(table)
    return table.drop(columns=["rounding", "Index"])
