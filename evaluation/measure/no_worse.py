"""The lenient gate: results may change, so long as accuracy falls by no more than a tolerance."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pandas as pd

from evaluation.measure.compare import ideal_of
from evaluation.measure.methods import SETTING
from evaluation.storage import layout
from evaluation.storage.records import CASE, read_run, read_table, require_columns
from localpp import InputError

_MEASURE = [*CASE, "metric", "threshold"]
_CALL = [*SETTING, "method", "replicate"]
_NOT_PERCENTAGES = ("brier", "log_", "terminal_log_", "rmse")  # by the start of their names
_ROUNDING = 1e-4  # in points; tables keep six digits


def _table(folder: Path, name: str, columns: list[str]) -> pd.DataFrame:
    if not (path := folder / layout.TABLE.format(name=name)).exists():
        return pd.DataFrame(columns=columns)  # a baseline without it excuses no failure
    require_columns(path, table := read_table(path), columns)
    return table[columns]


def _is_of_own_program(row: Any, config: dict[str, Any]) -> bool:
    """Our supports on a program's tree are not its work, and may fall as that tree improves."""
    design, own = config["experiments"][row.experiment], config["external"]
    if row.metric == "species_tree_error":
        return row.species_tree in own
    if row.metric == "gene_tree_error":
        return design["gene_trees"][row.gene_trees]["estimator"] in own
    return any(design["scoring"][row.scoring][part] in own for part in ("support", "length"))


def _judged(baseline: Path) -> pd.DataFrame:
    config = read_run(baseline / layout.RECORD)["config"]
    measures = _table(baseline, "measures", [*_MEASURE, "value"])
    kept = [
        row.Index
        for row in measures.itertuples()
        if ideal_of(row.metric) is not None
        if not config.get("external") or _is_of_own_program(row, config)
    ]
    if not kept:
        raise InputError(f"{baseline}: it has no measure of accuracy to hold this run to")
    return measures.loc[kept]


def _points_lost(metric: str, before: float, after: float) -> float:
    ideal = ideal_of(metric) or 0
    scale = 100 if metric.startswith(_NOT_PERCENTAGES) else 1
    return scale * (abs(after - ideal) - abs(before - ideal))


def _worse_measures(baseline: Path, run: Path, tolerance: float) -> Iterator[str]:
    new = _table(run, "measures", [*_MEASURE, "value"])
    for row in _judged(baseline).merge(new, "left", _MEASURE, suffixes=("", "_now")).itertuples():
        name = row.metric if pd.isna(row.threshold) else f"{row.metric} at {row.threshold:g}"
        where = "/".join(str(getattr(row, label)) for label in CASE)
        if pd.isna(row.value_now):
            yield f"{name} is no longer measured in {where}."
        elif _points_lost(row.metric, row.value, row.value_now) > tolerance + _ROUNDING:
            yield f"{name} is worse: {row.value:.5g} -> {row.value_now:.5g} in {where}."


def _new_failures(baseline: Path, run: Path) -> Iterator[str]:
    """Or a program could improve its mean by failing on the hard replicates."""
    old, new = (_table(folder, "failures", _CALL).value_counts() for folder in (baseline, run))
    for call, count in new.items():
        if count > old.get(call, 0):
            *setting, method, replicate = call
            yield f"{method} now fails on replicate {replicate} of {'/'.join(map(str, setting))}."


def setbacks(baseline: Path, run: Path, tolerance: float) -> list[str]:
    """In words; nothing if the run passes. `tolerance` is in percentage points, or hundredths."""
    return [*_new_failures(baseline, run), *_worse_measures(baseline, run, tolerance)]
