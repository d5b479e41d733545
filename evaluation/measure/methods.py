"""Methods head to head: what each achieved and cost, and each pair on the replicates they share.

Tallies are keyed as `by_case` keys them.
"""

from collections.abc import Iterator
from itertools import combinations

import numpy as np
import pandas as pd
from scipy import stats

from evaluation.measure.compare import p_value
from evaluation.measure.intervals import difference, estimate
from evaluation.measure.metrics import Tallies
from evaluation.measure.tally import Tally, ratio
from evaluation.settings.experiment import DEFAULT, TRUE
from evaluation.storage.records import CASE

SETTING = ["experiment", "condition", "genes", "gene_trees"]  # what a method was given
_COSTS = ["core_seconds", "megabytes", "replicates", "failed"]
_ERRORS = {"species tree": "species_tree_error", "gene trees": "gene_tree_error"}
# With its names shuffled, a tree of any size and shape shares at most this many branches with
# another, on average. They are nearly all cherries, so their number is close to Poisson.
_RIGHT_BY_CHANCE = 0.6
_METHOD_COLUMNS = [
    *SETTING,
    "method",
    "gives",
    "species_tree_error",
    "ci_low",
    "ci_high",
    *_COSTS,
    "gene_tree_error",
    "gene_tree_seconds",
    "caveat",
]
_PAIR_COLUMNS = [
    *SETTING,
    "method",
    "against",
    "metric",
    "value",
    "value_against",
    "difference",
    "ci_low",
    "ci_high",
    "replicates",
    "p",
]


def _groups(attempts: pd.DataFrame) -> Iterator[tuple[dict[str, object], pd.DataFrame]]:
    columns = [*CASE, "method"]
    for key, group in attempts.groupby(columns, observed=True, sort=False):
        yield dict(zip(columns, key, strict=True)), group


def _gives(labels: dict[str, object]) -> str:
    return "gene trees" if labels["species_tree"] == TRUE else "species tree"


def _error(labels: dict[str, object], tallies: Tallies) -> tuple[str, Tally] | None:
    """None for a method that never finished."""
    metric = _ERRORS[_gives(labels)]
    case = tuple((labels | {"scoring": DEFAULT})[name] for name in CASE)
    tally = tallies.get(case, {}).get((metric, None))
    return (metric, tally) if tally else None


def is_like_random(error: Tally, trees: int) -> bool:
    """Most branches are wrong, and chance could explain the rest, in so many trees in all."""
    wrong, branches = error.sums.sum(axis=0)
    return bool(
        branches - wrong < wrong
        and round(branches - wrong) <= stats.poisson.ppf(0.95, _RIGHT_BY_CHANCE * trees)
    )


def _costs(group: pd.DataFrame) -> dict[str, object]:
    """Time is the mean, and memory the most, over the replicates that a method finished."""
    finished = group[group.message == ""]
    return {
        "core_seconds": finished.core_seconds.mean(),
        "gene_tree_seconds": finished.gene_tree_seconds.mean(),
        "megabytes": finished.megabytes.max(),
        "replicates": len(finished),
        "failed": len(group) - len(finished),
    }


def method_table(attempts: pd.DataFrame, tallies: Tallies) -> pd.DataFrame:
    """Of the methods that make trees."""
    rows = []
    for labels, group in _groups(attempts[attempts.scoring == ""]):
        row = labels | {"gives": _gives(labels)} | _costs(group)
        if error := _error(labels, tallies):
            row[error[0]], row["ci_low"], row["ci_high"], _ = estimate(error[1])
            each = group.genes.iloc[0] if row["gives"] == "gene trees" else 1
            if is_like_random(error[1], each * len(error[1].replicates)):
                row["caveat"] = "hardly better than a random tree, if at all"
        rows.append(row)
    return pd.DataFrame(rows, columns=_METHOD_COLUMNS)


def scorer_table(attempts: pd.DataFrame) -> pd.DataFrame:
    """Of the programs that give supports or lengths: a row for each tree that they scored."""
    rows = [labels | _costs(group) for labels, group in _groups(attempts[attempts.scoring != ""])]
    return pd.DataFrame(rows, columns=[*CASE, "method", *_COSTS])


def _times(group: pd.DataFrame) -> Iterator[tuple[str, Tally]]:
    """The method's own, and with that of estimating its gene trees where that is known."""
    finished = group[group.message == ""].sort_values("replicate")
    own, total = finished.core_seconds, finished.core_seconds + finished.gene_tree_seconds
    for metric, seconds in (("core_seconds", own), ("total_seconds", total)):
        if seconds.notna().all():
            sums = np.column_stack([seconds, np.ones(len(finished))])
            yield metric, Tally(finished.replicate.to_numpy(), sums, ratio)


def pair_table(attempts: pd.DataFrame, tallies: Tallies) -> pd.DataFrame:
    """Only replicates that both finished count, so failing on the hard ones is no advantage."""
    by_setting: dict[tuple[object, ...], dict[object, dict[str, Tally]]] = {}
    for labels, group in _groups(attempts[attempts.scoring == ""]):
        if _gives(labels) == "species tree" and (error := _error(labels, tallies)):
            methods = by_setting.setdefault(tuple(labels[name] for name in SETTING), {})
            methods[labels["method"]] = dict([error, *_times(group)])
    rows = []
    for setting, methods in by_setting.items():
        for against, method in combinations(methods, 2):
            for metric, own in methods[method].items():
                other = methods[against][metric]
                own, other = own.shared_with(other), other.shared_with(own)
                change, p = difference(other, own, paired=True), p_value(other, own, paired=True)
                rows.append((*setting, method, against, metric, own.value, other.value, *change, p))
    return pd.DataFrame(rows, columns=_PAIR_COLUMNS)


def failure_table(attempts: pd.DataFrame) -> pd.DataFrame:
    return attempts.loc[attempts.message != "", [*SETTING, "method", "replicate", "message"]]
