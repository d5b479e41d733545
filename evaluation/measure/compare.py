"""Comparing two runs, measure by measure."""

import math
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import stats

from evaluation.measure.intervals import difference, spread_of_difference
from evaluation.measure.metrics import SIGNIFICANT, Tallies, by_case, run_tallies
from evaluation.measure.tally import Tally
from evaluation.storage import layout
from evaluation.storage.records import CASE, read_run
from localpp import InputError

_NO_CHANGE = 1e-9
# The best value of each measure. The others describe the data, and have none.
_IDEALS = {
    **dict.fromkeys(("precision", "recall", "recall_of_branches", "recall_at_fpr"), 100),
    **dict.fromkeys(("fpr", "brier", "confident_false", "zero_lengths", "log_bias"), 0),
    **dict.fromkeys(("log_error", "log_error_floored", "terminal_log_error", "rmse"), 0),
    **dict.fromkeys(("gene_tree_error", "species_tree_error"), 0),
    "coverage": 95,
}


def ideal_of(metric: str) -> float | None:
    return _IDEALS.get(metric.removesuffix("_trimmed"))


def direction(metric: str, before: float, after: float) -> str:
    ideal = ideal_of(metric)
    if ideal is None or pd.isna(before) or pd.isna(after):
        return "changed"
    return "better" if abs(after - ideal) < abs(before - ideal) else "worse"


def p_value(before: Tally, after: Tally, paired: bool) -> float:
    """Of no change, by the t test that goes with the difference's interval."""
    variance, freedom = spread_of_difference(before, after, paired)
    if not freedom:
        return 1
    change, first, second = abs(after.value - before.value), len(before.sums), len(after.sums)
    if variance <= (1e-9 * change) ** 2:
        # Counts can tie in every replicate. Then only the number of arrangements is evidence.
        return 2 / (2**first if paired else math.comb(first + second, first))
    return float(2 * stats.t.sf(change / math.sqrt(variance), freedom))


def _verdicts(table: pd.DataFrame) -> Iterator[str]:
    for row in table.itertuples():
        if abs(row.change) < _NO_CHANGE:
            yield "same"
        else:
            yield direction(row.metric, row.a, row.b) if row.p_holm < SIGNIFICANT else "unclear"


def compare_tallies(old: Tallies, new: Tallies, paired: bool) -> pd.DataFrame:
    """Holm's correction keeps the chance of any false verdict in the table at 5%."""
    rows = []
    for case in (case for case in old if case in new):
        for metric in (metric for metric in old[case] if metric in new[case]):
            before, after = old[case][metric], new[case][metric]
            if paired:
                before, after = before.shared_with(after), after.shared_with(before)
            change = difference(before, after, paired)
            if not np.isnan(change.value):
                p = p_value(before, after, paired)
                rows.append((*case, *metric, before.value, after.value, *change, paired, p))
    numbers = ["a", "b", "change", "ci_low", "ci_high", "replicates", "paired", "p_holm"]
    table = pd.DataFrame(rows, columns=[*CASE, "metric", "threshold", *numbers])
    table = table.astype({"threshold": float, "change": float, "p_holm": float})
    is_tested = table.change.abs() >= _NO_CHANGE
    rising = table.p_holm[is_tested].sort_values()
    table.loc[is_tested, "p_holm"] = (
        (rising * np.arange(len(rising), 0, -1)).cummax(skipna=False).clip(upper=1)
    )
    table.loc[~is_tested, "p_holm"] = 1
    table.insert(table.columns.get_loc("p_holm"), "verdict", list(_verdicts(table)))
    return table


def compare_runs(first: Path, second: Path) -> pd.DataFrame:
    """Every measure that both have. With one seed, only shared replicates count, in pairs."""
    configs = [read_run(folder / layout.RECORD)["config"] for folder in (first, second)]
    ours, theirs = (config["experiments"] for config in configs)
    thresholds = {
        name: sorted({*ours[name]["thresholds"], *theirs[name]["thresholds"]})
        for name in ours
        if name in theirs
    }
    old, new = (by_case(run_tallies(folder, thresholds)) for folder in (first, second))
    table = compare_tallies(old, new, paired=configs[0]["seed"] == configs[1]["seed"])
    if table.empty:
        raise InputError(f"{first} and {second} share no experiment, condition and gene count")
    return table
