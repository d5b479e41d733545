"""The accuracy gate: a seeded run must repeat its baseline in every table and every sentence.

A baseline is part of a run's folder, so `compare` reads it too.
"""

import json
import re
import shutil
from collections import Counter
from collections.abc import Iterator
from itertools import zip_longest
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from evaluation.measure import outputs
from evaluation.measure.compare import compare_tallies, direction
from evaluation.measure.metrics import CONFIDENT, by_case, run_tallies
from evaluation.storage import layout
from evaluation.storage.jobs import read_job
from evaluation.storage.records import (
    CASE,
    SUPPORT_COLUMNS,
    read_run,
    require_columns,
    write_table,
    write_text,
)
from evaluation.trees.arrays import Array
from localpp import InputError
from localpp.base.errors import counted
from localpp.base.files import replacing

_MEASURES = layout.TABLE.format(name="measures")
_METHODS, _SCORERS = (layout.TABLE.format(name=name) for name in ("methods", "scorers"))
_FILES = "baseline_files"  # in a baseline's run.json
_FILES_OF_RELEASE_1_0 = ("*.parquet", "tables/*.tsv", "real_data/*/*/*.tsv")  # it kept no list
# Rows are matched by those of these columns that a table has, and then by their order.
_LABELS = [*CASE, "method", "against", "metric", "threshold", "bin_low", "replicate", "branch"]
# Above the noise of rounding and of MP-EST's optimiser, and far below any change of method.
_TOLERANCE: dict[str, Any] = {"rtol": 1e-4, "atol": 1e-7}
_BRANCH_TOLERANCES = {
    **dict.fromkeys([*SUPPORT_COLUMNS, "asymmetry_p_holm", "polytomy_p"], 1e-6),
    **dict.fromkeys(["f1", "f2", "f3", "true_length", "length", "length_low", "length_high"], 1e-4),
}
_NUMBER = re.compile(r"(-?\d+(?:\.\d+)?(?:[eE][-+]?\d+)?)")
_SHOWN = 25


def forget_own_programs(run: Path) -> None:
    """So that their jobs run again: nobody can list all that a user's program imports or reads."""
    for record in list((run / layout.JOBS).rglob("*.json")):
        job = read_job(record)
        # Other programs are recorded by their version, and a user's own by its checksum.
        if job and any(version.startswith("SHA-256") for version in job.programs.values()):
            record.unlink()


def compare_halves(run: Path) -> None:
    """Compare one case's odd and even replicates, so that the gate sees `compare` at work too."""
    experiment = next(iter(read_run(run / layout.RECORD)["config"]["experiments"]))
    case, tallies = next(iter(by_case(run_tallies(run, {experiment: [CONFIDENT]})).items()))
    odd, even = (
        {case: {metric: t.only(t.replicates % 2 == half) for metric, t in tallies.items()}}
        for half in (1, 0)
    )
    write_table(compare_tallies(odd, even, paired=False), run / layout.TABLE.format(name="halves"))


def _files_of(baseline: Path) -> list[str]:
    if listed := read_run(baseline / layout.RECORD).get(_FILES):
        return list(listed)
    found = (file for pattern in _FILES_OF_RELEASE_1_0 for file in baseline.glob(pattern))
    return sorted(file.relative_to(baseline).as_posix() for file in found)


def accept(run: Path, baseline: Path) -> None:
    if baseline.resolve().is_relative_to(run.resolve()):
        raise InputError(f"{baseline}: a baseline must lie outside the run's own folder")
    earlier = _files_of(baseline) if (baseline / layout.RECORD).exists() else []
    names = outputs.result_files(run)
    for name in names:
        (baseline / name).parent.mkdir(parents=True, exist_ok=True)
        if name.endswith(".html"):
            write_text(outputs.prose_of(run / name), baseline / name)
            continue
        with replacing(baseline / name) as temporary:
            shutil.copyfile(run / name, temporary)
    record = read_run(run / layout.RECORD) | {_FILES: names}
    write_text(json.dumps(record, indent=1) + "\n", baseline / layout.RECORD)
    for outdated in set(earlier) - set(names):
        (baseline / outdated).unlink(missing_ok=True)


def unchecked(baseline: Path, run: Path) -> list[str]:
    """What this baseline cannot vouch for. If nothing, the run must say no more than it does."""
    old, new = (read_run(folder / layout.RECORD) for folder in (baseline, run))
    names = [
        name
        for section in ("experiments", "real_data", "studies")
        for name in new["config"].get(section, ())
        if name not in old["config"].get(section, ())
    ]
    release = old["versions"]["localpp"]
    if release != new["versions"]["localpp"] or _FILES not in old:
        names.append(f"any table, column or measure that localpp {release} did not keep")
    return [*names, "the wording of pages, captions and trees"] if names else []


def _as_text(column: pd.Series) -> pd.Series:
    cells = column.astype(object).where(column.notna(), "")
    return cells.map(lambda cell: f"{cell:.10g}" if isinstance(cell, float) else str(cell))


def _by_label(table: pd.DataFrame, labels: list[str]) -> pd.DataFrame:
    """With a name for each row: its labels, and its place among the rows that share them."""
    seen: Counter[str] = Counter()
    rows = []
    for cells in table[labels].apply(_as_text).to_numpy():
        name = "/".join(filter(None, cells))
        seen[name] += 1
        rows.append(name if name and seen[name] == 1 else f"{name} row {seen[name]}".lstrip())
    return table.set_axis(rows)


def _have_moved(old: pd.Series, new: pd.Series, tolerance: dict[str, Any]) -> Array:
    same: Array
    if all(map(pd.api.types.is_numeric_dtype, (old, new))):
        same = np.isclose(old.astype(float), new.astype(float), **tolerance, equal_nan=True)
    else:
        same = _as_text(old).to_numpy() == _as_text(new).to_numpy()
    return ~same


def _largest_moves(old: pd.DataFrame, new: pd.DataFrame) -> Iterator[str]:
    """Of the measures, each judged as better or worse."""
    moves = pd.DataFrame({"metric": old.metric, "old": old.value, "new": new.value})
    moves["verdict"] = [direction(*three) for three in moves.itertuples(index=False)]
    moves["size"] = (moves.new - moves.old).abs() / (moves.old.abs() + 1e-3)
    counts = ", ".join(f"{n} {verdict}" for verdict, n in moves.verdict.value_counts().items())
    yield f"{counted(len(moves), 'measure')} moved ({counts}). The largest:"
    largest = moves.sort_values("size", ascending=False).drop_duplicates(["metric", "verdict"])
    for row in largest.head(_SHOWN).itertuples():
        change = f"{row.old:.5g} -> {row.new:.5g} ({row.new - row.old:+.3g})"
        yield f"  {row.verdict:7} {row.metric}: {change}  {row.Index}"


def _cell_changes(name: str, old: pd.DataFrame, new: pd.DataFrame) -> Iterator[str]:
    """The two have the same rows."""
    for column in old.columns.intersection(new.columns):
        tolerance = _TOLERANCE
        if name == layout.BRANCHES and column in _BRANCH_TOLERANCES:
            tolerance = {"rtol": 0, "atol": _BRANCH_TOLERANCES[column]}
        if not (moved := _have_moved(old[column], new[column], tolerance)).any():
            continue
        if (name, column) == (_MEASURES, "value"):
            yield from _largest_moves(old[moved], new[moved])
            continue
        before, after = old[column][moved], new[column][moved]
        row, which = before.index[0], "first"
        if all(map(pd.api.types.is_float_dtype, (before, after))):
            row, which = (after - before).abs().fillna(np.inf).idxmax(), "most"
        yield (
            f"{name}: {column} moved in {counted(len(before), 'row')}; {which}, from "
            f"`{_as_text(before)[row]}` to `{_as_text(after)[row]}`, in {row}."
        )


def _comparable(baseline: Path, run: Path, name: str, may_add: bool) -> list[pd.DataFrame]:
    old, new = (outputs.table_without_costs(folder / name) for folder in (baseline, run))
    if name == _MEASURES:
        require_columns(baseline / name, old, [*CASE, "metric", "threshold", "value"])
    if name == _METHODS and "scoring" in old and "scoring" not in new:  # one table once held both
        scorers = outputs.table_without_costs(run / _SCORERS).assign(gives="support")
        new = pd.concat([new, scorers], ignore_index=True)
    if may_add:
        before, now = (read_run(folder / layout.RECORD) for folder in (baseline, run))
        if "experiment" in new:
            new = new[new.experiment.isin(list(before["config"]["experiments"]))]
        if "metric" in old and "metric" in new:
            new = new[new.metric.isin(old.metric)]
        # Intervals by an earlier method cannot be repeated, and say nothing about accuracy.
        if before.get("intervals") != now.get("intervals") and name.startswith("tables/"):
            ends = old.filter(regex="_(low|high)$").columns.difference(_LABELS)
            old = old.drop(columns=ends)
        new = new[new.columns.intersection(old.columns)]
    labels = [label for label in _LABELS if label in old and label in new]
    return [_by_label(table, labels) for table in (old, new)]


def _table_changes(name: str, old: pd.DataFrame, new: pd.DataFrame) -> Iterator[str]:
    for own, other, side in ((old, new, "baseline"), (new, old, "new run")):
        for column in own.columns.difference(other.columns):
            yield f"{name}: the column {column} is only in the {side}."
        if len(rows := own.index.difference(other.index, sort=False)):
            count = counted(len(rows), "row is", "rows are")
            yield f"{name}: {count} only in the {side}; first, {rows[0]}."
    shared = old.index.intersection(new.index)
    yield from _cell_changes(name, old.loc[shared], new.loc[shared])


def _say_the_same(old: str, new: str) -> bool:
    before, after = _NUMBER.split(old), _NUMBER.split(new)
    were, are = (np.array(parts[1::2], float) for parts in (before, after))
    return before[::2] == after[::2] and np.allclose(were, are, **_TOLERANCE)


def _text_changes(baseline: Path, run: Path, name: str) -> Iterator[str]:
    """Only the first, since one more line would shift all that follow."""
    old, new = (outputs.lines_without_costs(folder / name) for folder in (baseline, run))
    for before, after in zip_longest(old, new, fillvalue=""):
        if not _say_the_same(before, after):
            yield f"{name} differs.\n  It said: {before[:400]}\n  It says: {after[:400]}"
            return


def changes(baseline: Path, run: Path) -> list[str]:
    """What differs by more than rounding, in words; nothing if the run passes."""
    may_add = bool(unchecked(baseline, run))
    kept, made = _files_of(baseline), outputs.result_files(run)
    for name in (_MEASURES, layout.BRANCHES, *kept):
        if not (baseline / name).exists():
            raise InputError(f"{baseline}: it lacks {name}; --accept makes a new baseline")
    found = [] if may_add else [f"{n} is only in the new run." for n in made if n not in kept]
    for name in sorted(kept, key=lambda name: name != _MEASURES):
        if name not in made:
            found.append(f"{name} is only in the baseline.")
        elif outputs.is_table(name):
            found += _table_changes(name, *_comparable(baseline, run, name, may_add))
        elif not may_add:
            found += _text_changes(baseline, run, name)
    return found
