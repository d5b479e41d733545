"""Our measures beside the paper's."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from evaluation.layout import CONFIG_FOLDER
from evaluation.settings.config import Config
from evaluation.settings.experiment import DEFAULT, TRUE, Experiment, Scoring

CELL = ["dataset", "condition", "genes", "species_tree", "gene_trees", "metric", "threshold"]
_OURS = ["measured", "ci_low", "ci_high", "replicates", "error_model", "agrees", "model_tree"]
_SUFFIXES = {Scoring(length="mpest"): "_mpest", Scoring(support="mlbs"): "_mlbs"}
_TREE_TOLERANCES = {"discordance": 2, "gene_tree_error": 3, "species_tree_error": 4}


def paper_values(all_branches: bool = False) -> pd.DataFrame:
    """With `all_branches`, Table 4's figures in parentheses: those with the 1e-6 branch."""
    name = "paper-values-all-branches.tsv" if all_branches else "paper-values.tsv"
    text = {"species_tree": str, "gene_trees": str}
    return pd.read_csv(CONFIG_FOLDER / name, sep="\t", dtype=text).astype({"threshold": float})


def tolerance(metric: str, paper: float, is_all_true: bool) -> float:
    """How far a value may lie from the paper's and still agree."""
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
        suffix = "" if row.scoring == DEFAULT else _SUFFIXES.get(scoring)
        is_error_free = source.error_model == "none"
        if suffix is None or source.missing or (is_error_free and row.species_tree != TRUE):
            continue
        metric, condition = row.metric, row.condition
        if is_avian:
            condition = "all" if is_error_free else f"{source.sites}bp"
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


def paper_comparison(
    measures: pd.DataFrame, config: Config, all_branches: bool = False
) -> pd.DataFrame:
    """The paper's cells that this run measured, once for each error model."""
    published = paper_values(all_branches)
    cells = [
        cell
        for name, design in config.experiments.items()
        if design.paper_dataset
        for cell in _as_cells(measures[measures.experiment == name], design, all_branches)
    ]
    ours = pd.DataFrame(cells, columns=[*CELL, *_OURS]).astype(published[CELL].dtypes)
    table = published.merge(ours, on=CELL)
    table["agrees"] = [
        str(
            abs(row.measured - row.paper)
            <= tolerance(row.metric, row.paper, row.species_tree == row.gene_trees == TRUE) + 1e-9
        ).lower()
        for row in table.itertuples()
    ]
    return table
