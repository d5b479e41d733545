"""How many of the paper's values are consistent under other readings, and under wrong answers."""

from collections.abc import Callable

import pandas as pd

from evaluation.measure.paper import paper_comparison
from evaluation.settings.config import Config
from evaluation.settings.experiment import TRUE
from evaluation.storage.records import CASE

_NUMBERS = ["value", "ci_low", "ci_high"]


def _replaced(measures: pd.DataFrame, metric: str, other: str) -> pd.DataFrame:
    """With `other` under the name of `metric`."""
    kept = measures[measures.metric.str.removesuffix("_trimmed") != metric]
    return kept.assign(metric=kept.metric.str.replace(other, metric))


def _without_gene_tree_error(measures: pd.DataFrame) -> pd.DataFrame:
    """Each value from estimated gene trees, as true ones give it on the same species tree."""
    keys = [
        *(name for name in CASE if name not in ("gene_trees", "inferred_from")),
        "metric",
        "threshold",
    ]
    ideal = measures[measures.gene_trees == TRUE].drop_duplicates(keys)
    numbers = measures[keys].merge(ideal, "left", keys).set_index(measures.index)[_NUMBERS]
    numbers[measures.metric == "gene_tree_error"] = 0
    swapped = measures.copy()
    swapped.update(numbers[measures.gene_trees != TRUE])
    return swapped


def _always_precise(measures: pd.DataFrame) -> pd.DataFrame:
    """The intervals keep their width."""
    shift = (100 - measures.value).where(measures.metric == "precision", 0)
    return measures.assign(**{name: measures[name] + shift for name in _NUMBERS})


_READINGS: dict[str, Callable[[pd.DataFrame], pd.DataFrame]] = {
    "As reported": lambda measures: measures,
    "Recall as a share of all true branches": lambda m: _replaced(
        m, "recall", "recall_of_branches"
    ),
    "Estimates of zero counted as 1e-6": lambda m: _replaced(m, "log_error", "log_error_floored"),
    "Wrong: true gene trees in the place of estimated ones": _without_gene_tree_error,
    "Wrong: every precision is 100%": _always_precise,
}


def readings_table(measures: pd.DataFrame, config: Config) -> pd.DataFrame:
    rows = []
    for reading, reread in _READINGS.items():
        own = reread(measures.reset_index(drop=True))
        cells = pd.concat([paper_comparison(own, config, every) for every in (False, True)])
        rows.append((reading, (cells.consistent == "true").sum(), len(cells)))
    table = pd.DataFrame(rows, columns=["reading", "consistent_values", "values"])
    return table[table["values"] > 0]
