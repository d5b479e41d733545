"""Comparing two runs, measure by measure."""

from pathlib import Path

import pandas as pd

from evaluation import layout
from evaluation.measure.metrics import by_case, run_tallies
from evaluation.measure.tally import difference
from evaluation.records import CASE, read_run
from localpp import InputError

# The best value of each measure. The others describe the data, and have none.
_IDEALS = {
    **dict.fromkeys(("precision", "recall", "recall_at_fpr"), 100),
    **dict.fromkeys(("fpr", "brier", "confident_false", "zero_lengths", "log_bias"), 0),
    **dict.fromkeys(("log_error", "rmse", "gene_tree_error", "species_tree_error"), 0),
    "coverage": 95,
}


def direction(metric: str, before: float, after: float) -> str:
    ideal = _IDEALS.get(metric.removesuffix("_trimmed"))
    if ideal is None or pd.isna(before) or pd.isna(after):
        return "changed"
    return "better" if abs(after - ideal) < abs(before - ideal) else "worse"


def compare_runs(first: Path, second: Path) -> pd.DataFrame:
    """Every measure that both have. With one seed, only shared replicates count, in pairs."""
    configs = [read_run(folder / layout.RECORD)["config"] for folder in (first, second)]
    ours, theirs = (config["experiments"] for config in configs)
    thresholds = {
        name: sorted({*ours[name]["thresholds"], *theirs[name]["thresholds"]})
        for name in ours
        if name in theirs
    }
    old, new = (by_case(run_tallies(folder, dict(thresholds))) for folder in (first, second))
    paired, rows = configs[0]["seed"] == configs[1]["seed"], []
    for case in (case for case in old if case in new):
        for metric in (metric for metric in old[case] if metric in new[case]):
            before, after = old[case][metric], new[case][metric]
            if paired:
                before, after = before.shared_with(after), after.shared_with(before)
            change, low, high, replicates = difference(before, after, paired)
            if abs(change) < 1e-9:
                verdict = "same"
            else:
                is_clear = low > 0 or high < 0
                verdict = direction(metric[0], before.value, after.value) if is_clear else "unclear"
            values = (before.value, after.value, change, low, high)
            rows.append((*case, *metric, *values, replicates, paired, verdict))
    if not rows:
        raise InputError(f"{first} and {second} share no experiment, condition and gene count")
    numbers = ["a", "b", "change", "ci_low", "ci_high", "replicates"]
    columns = [*CASE, "metric", "threshold", *numbers, "paired", "verdict"]
    table = pd.DataFrame(rows, columns=columns).astype({"threshold": float})
    return table.dropna(subset="change")
