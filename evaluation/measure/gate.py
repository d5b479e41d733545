"""The accuracy gate: a seeded run must repeat its baseline in every measure and every branch.

A baseline is part of a run's folder, so `compare` reads it too.
"""

import shutil
from pathlib import Path

import numpy as np
import pandas as pd

from evaluation import layout
from evaluation.measure.compare import direction
from evaluation.records import CASE, read_records, read_run, read_table, require_columns
from localpp.toolkit import counted, replacing

_MEASURES = layout.TABLE.format(name="measures")
_BASELINE_FILES = (layout.BRANCHES, layout.DISTANCES, _MEASURES, layout.RECORD)
_SUPPORTS = ["support1", "support2", "support3"]
# Above the noise of rounding and of MP-EST's optimiser, and far below any change of method.
_TOLERANCES = {**dict.fromkeys(_SUPPORTS, 1e-6), "length": 1e-4}
_SHOWN = 25


def accept(run: Path, baseline: Path) -> None:
    for name in _BASELINE_FILES:
        (baseline / name).parent.mkdir(parents=True, exist_ok=True)
        with replacing(baseline / name) as temporary:
            shutil.copyfile(run / name, temporary)


def _joined(old: pd.DataFrame, new: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    old, new = (table.astype(dict.fromkeys(CASE, str)) for table in (old, new))
    return old.merge(new, "outer", keys, suffixes=("_old", "_new"), indicator="side")


def _case(row: pd.Series) -> str:
    return "/".join(row[CASE])


def _measure_changes(baseline: Path, run: Path) -> list[str]:
    old, new = (read_table(folder / _MEASURES) for folder in (baseline, run))
    keys = [*CASE, "metric", "threshold"]
    require_columns(baseline / _MEASURES, old, [*keys, "value"])
    both = _joined(old, new, keys)
    moved = both[~np.isclose(both.value_old, both.value_new, rtol=1e-4, atol=1e-7)].copy()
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
    for column, tolerance in _TOLERANCES.items():
        before, after = both[f"{column}_old"], both[f"{column}_new"]
        moved = ~np.isclose(before, after, rtol=0, atol=tolerance, equal_nan=True)
        if moved.any():
            row = both.loc[(after - before)[moved].abs().fillna(np.inf).idxmax()]
            lines.append(
                f"{column} moved on {counted(int(moved.sum()), 'branch', 'branches')}; most, from "
                f"{row[f'{column}_old']:.6g} to {row[f'{column}_new']:.6g}, on {row.branch} of "
                f"{_case(row)}, replicate {row.replicate}."
            )
    return lines


def changes(baseline: Path, run: Path) -> list[str]:
    """What differs by more than rounding, in words; nothing if the run passes."""
    for folder in (baseline, run):
        read_run(folder / layout.RECORD)
    return _measure_changes(baseline, run) + _branch_changes(baseline, run)
