"""The job that turns records into tables."""

from pathlib import Path

import pandas as pd

from evaluation.measure.methods import failure_table, method_table, pair_table, scorer_table
from evaluation.measure.metrics import Tallies, by_case, cases, experiment_tallies
from evaluation.measure.paper import paper_comparison
from evaluation.measure.readings import readings_table
from evaluation.measure.tables import (
    RELIABILITY_COLUMNS,
    ROC_COLUMNS,
    difference_table,
    measure_table,
    reliability_rows,
    roc_rows,
)
from evaluation.settings.tasks import Summary
from evaluation.storage.records import read_records, write_table
from localpp import InputError


def _left_out(notes: pd.DataFrame) -> pd.DataFrame:
    """Each note once, with the replicates that it concerns."""
    by_note = notes.groupby(["experiment", "condition", "message"], observed=True, sort=False)
    return by_note.replicate.agg(replicates="size", first_replicate="min").reset_index()


def run(
    task: Summary, branches: Path, distances: Path, attempts: Path, notes: Path, tables: list[Path]
) -> None:
    calls, remarks = read_records(attempts), read_records(notes)
    tallies: Tallies = {}
    roc: list[dict[str, object]] = []
    reliability: list[dict[str, object]] = []
    for name, design in task.config.experiments.items():
        scored = dict(cases(read_records(branches, name)))
        if not scored and name not in set(calls.experiment):
            reasons = dict.fromkeys(remarks[remarks.experiment == name].message)
            raise InputError(f"experiments.{name}: nothing could be scored: {'; '.join(reasons)}")
        tallies |= experiment_tallies(scored, read_records(distances, name), design.thresholds)
        for key, own in scored.items():
            roc += roc_rows(key, own)
            reliability += reliability_rows(key, own)
    measures = measure_table(tallies)
    made = {
        "measures": measures,
        "differences": difference_table(tallies),
        "roc": pd.DataFrame(roc, columns=ROC_COLUMNS),
        "reliability": pd.DataFrame(reliability, columns=RELIABILITY_COLUMNS),
        "methods": method_table(calls, by_case(tallies)),
        "method_pairs": pair_table(calls, by_case(tallies)),
        "scorers": scorer_table(calls),
        "failures": failure_table(calls),
        "left_out": _left_out(remarks),
        "paper_comparison": paper_comparison(measures, task.config),
        "paper_comparison_all_branches": paper_comparison(measures, task.config, all_branches=True),
        "paper_readings": readings_table(measures, task.config),
    }
    for path in tables:
        write_table(made[path.stem], path)
