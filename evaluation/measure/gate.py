"""The accuracy gate: a seeded run must repeat its baseline in every measure and every branch.

A baseline is part of a run's folder, so `compare` reads it too.
"""

import shutil
from pathlib import Path

import numpy as np
import pandas as pd

from evaluation.measure.compare import compare_tallies, direction
from evaluation.measure.metrics import CONFIDENT, by_case, run_tallies
from evaluation.storage import layout
from evaluation.storage.records import (
    CASE,
    SUPPORT_COLUMNS,
    read_records,
    read_run,
    read_table,
    require_columns,
    write_table,
)
from localpp.base.arrays import Array
from localpp.base.errors import counted
from localpp.base.files import replacing

_MEASURES = layout.TABLE.format(name="measures")
_BASELINE_FILES = (layout.BRANCHES, layout.DISTANCES, layout.RECORD)
# With the columns that tell their rows apart. An older baseline has only the first.
_TABLES = {
    "measures": [*CASE, "metric", "threshold"],
    "differences": [*CASE, "metric", "threshold"],
    "roc": [*CASE, "threshold"],
    "reliability": [*CASE, "bin_low"],
}
# These are compared row by row.
_OTHER_TABLES = (
    *(
        f"tables/{name}.tsv"
        for name in ("claims", "genes_needed", "halves", "method_pairs", "paper_*")
    ),
    "real_data/*/*/branches.tsv",
    "real_data/*/*/checks.tsv",
    "real_data/*/*/paper_*.tsv",
)
# Above the noise of rounding and of MP-EST's optimiser, and far below any change of method.
_TOLERANCES = {
    **dict.fromkeys([*SUPPORT_COLUMNS, "asymmetry_p_holm", "polytomy_p", "true_topology"], 1e-6),
    **dict.fromkeys(["f1", "f2", "f3", "true_length", "length", "length_low", "length_high"], 1e-4),
}
_NEWER_MEASURES = ("recall_of_branches", "log_error_floored", "polytomy_rejected")
_SHOWN = 25


def compare_halves(run: Path) -> None:
    """Compare one case's odd and even replicates, so that the gate sees `compare` at work too."""
    experiment = next(iter(read_run(run / layout.RECORD)["config"]["experiments"]))
    case, tallies = next(iter(by_case(run_tallies(run, {experiment: [CONFIDENT]})).items()))
    odd, even = (
        {case: {metric: t.only(t.replicates % 2 == half) for metric, t in tallies.items()}}
        for half in (1, 0)
    )
    write_table(compare_tallies(odd, even, paired=False), run / layout.TABLE.format(name="halves"))


def _other_tables(folder: Path) -> list[Path]:
    return sorted(file.relative_to(folder) for name in _OTHER_TABLES for file in folder.glob(name))


def accept(run: Path, baseline: Path) -> None:
    for outdated in _other_tables(baseline):
        (baseline / outdated).unlink()
    keyed = (layout.TABLE.format(name=name) for name in _TABLES)
    for name in map(str, (*_BASELINE_FILES, *keyed, *_other_tables(run))):
        (baseline / name).parent.mkdir(parents=True, exist_ok=True)
        with replacing(baseline / name) as temporary:
            shutil.copyfile(run / name, temporary)


def _joined(old: pd.DataFrame, new: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    new = _known_to(old, new)
    old, new = (table.astype(dict.fromkeys(CASE, str)) for table in (old, new))
    return old.merge(new, "outer", keys, suffixes=("_old", "_new"), indicator="side")


def _case(row: pd.Series) -> str:
    return "/".join(row[CASE])


def _known_to(old: pd.DataFrame, new: pd.DataFrame) -> pd.DataFrame:
    """Without the experiments and kinds of measure that came after the baseline was made."""
    new = new[new.experiment.isin(old.experiment)]
    if "metric" not in new or new.empty:
        return new
    return new[new.metric.isin(old.metric) | ~new.metric.str.startswith(_NEWER_MEASURES)]


def _have_moved(both: pd.DataFrame, column: str) -> Array:
    old, new = (both[f"{column}_{side}"].astype(float) for side in ("old", "new"))
    are_close: Array = np.isclose(old, new, rtol=1e-4, atol=1e-7, equal_nan=True)
    return ~are_close


def _interval_method(folder: Path) -> str:
    """Intervals by an earlier method cannot be repeated, and say nothing about accuracy."""
    return str(read_run(folder / layout.RECORD).get("intervals", "percentile bootstrap"))


def _table_changes(baseline: Path, run: Path, name: str, keys: list[str]) -> list[str]:
    """Every number of a table, the ends of its intervals among them."""
    file = layout.TABLE.format(name=name)
    if not (baseline / file).exists():
        return []
    old, new = (read_table(folder / file) for folder in (baseline, run))
    require_columns(baseline / file, old, keys)
    if old.empty:
        return []
    if _interval_method(baseline) != _interval_method(run):
        old = old.drop(columns=[c for c in old if c.endswith(("_low", "_high")) and c not in keys])
    both = _joined(old, new, keys)
    numbers = old.select_dtypes("number").columns.intersection(new.columns).difference(keys)
    return [
        f"{file}: {column} moved in {counted(int(moved.sum()), 'row')}, first in "
        f"{_case(both[moved].iloc[0])}."
        for column in numbers
        if (moved := _have_moved(both, column)).any()
    ]


def _row_changes(baseline: Path, run: Path, name: Path) -> list[str]:
    """Every cell, be it a number or a verdict. Timings are left out."""
    if not (run / name).exists():
        return [f"{name} is only in the baseline."]
    old, new = (read_table(folder / name) for folder in (baseline, run))
    if "experiment" in new:
        new = new[new.experiment.isin(old.experiment)]
    if "metric" in new:
        old, new = (table[table.metric != "core_seconds"] for table in (old, new))
    if len(old) != len(new):
        return [f"{name} has {counted(len(new), 'row')}, and had {len(old):,}."]
    both = old.reset_index().add_suffix("_old").join(new.reset_index().add_suffix("_new"))
    lines = []
    for column in old.columns.intersection(new.columns):
        if all(pd.api.types.is_numeric_dtype(table[column]) for table in (old, new)):
            moved = _have_moved(both, column)
        else:
            moved = old[column].fillna("").to_numpy() != new[column].fillna("").to_numpy()
        if moved.any():
            rows, line = counted(int(moved.sum()), "row"), old.index[moved][0] + 2
            lines.append(f"{name}: {column} moved in {rows}, first on line {line}.")
    return lines


def _measure_changes(baseline: Path, run: Path) -> list[str]:
    old, new = (read_table(folder / _MEASURES) for folder in (baseline, run))
    keys = [*CASE, "metric", "threshold"]
    require_columns(baseline / _MEASURES, old, [*keys, "value"])
    both = _joined(old, new, keys)
    moved = both[_have_moved(both, "value")].copy()
    if moved.empty:
        return []
    values = zip(moved.metric, moved.value_old, moved.value_new, strict=True)
    moved["verdict"] = [direction(*three) for three in values]
    moved["size"] = (moved.value_new - moved.value_old).abs() / (moved.value_old.abs() + 1e-3)
    counts = ", ".join(f"{n} {verdict}" for verdict, n in moved.verdict.value_counts().items())
    lines = [f"{counted(len(moved), 'measure')} of {len(both):,} moved ({counts}). The largest:"]
    largest = moved.sort_values("size", ascending=False).drop_duplicates(["metric", "verdict"])
    for _, row in largest.head(_SHOWN).iterrows():
        name = row.metric + ("" if pd.isna(row.threshold) else f" at {row.threshold:g}")
        change = (
            f"{row.value_old:.5g} -> {row.value_new:.5g} ({row.value_new - row.value_old:+.3g})"
        )
        lines.append(f"  {row.verdict:7} {name}: {change.replace('nan', 'none')}  {_case(row)}")
    return lines


def _branch_changes(baseline: Path, run: Path) -> list[str]:
    old, new = (read_records(folder / layout.BRANCHES) for folder in (baseline, run))
    both = _joined(old, new, [*CASE, "replicate", "branch"])
    lines = [
        f"{counted(count, 'branch is', 'branches are')} only in the {name}."
        for side, name in (("left_only", "baseline"), ("right_only", "new run"))
        if (count := int((both.side == side).sum()))
    ]
    both = both[both.side == "both"]
    for column in (column for column in _TOLERANCES if column in old):
        before, after = both[f"{column}_old"], both[f"{column}_new"]
        moved = ~np.isclose(before, after, rtol=0, atol=_TOLERANCES[column], equal_nan=True)
        if moved.any():
            row = both.loc[(after - before)[moved].abs().fillna(np.inf).idxmax()]
            lines.append(
                f"{column} moved on {counted(int(moved.sum()), 'branch', 'branches')}; most, from "
                f"{row[f'{column}_old']:.6g} to {row[f'{column}_new']:.6g}, on {row.branch} of "
                f"{_case(row)}, replicate {row.replicate}."
            )
    return lines


def unchecked_experiments(baseline: Path, run: Path) -> list[str]:
    old, new = (read_run(folder / layout.RECORD)["config"] for folder in (baseline, run))
    return [name for name in new["experiments"] if name not in old["experiments"]]


def changes(baseline: Path, run: Path) -> list[str]:
    """What differs by more than rounding, in words; nothing if the run passes."""
    for folder in (baseline, run):
        read_run(folder / layout.RECORD)
    found = _measure_changes(baseline, run) + _branch_changes(baseline, run)
    for name, keys in _TABLES.items():
        found += _table_changes(baseline, run, name, keys)
    for file in _other_tables(baseline):
        found += _row_changes(baseline, run, file)
    return found
