"""The summary tables of a run."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np
import pandas as pd

from evaluation.measure.intervals import Estimate, difference, estimate
from evaluation.measure.metrics import ROC_THRESHOLDS, Branches, Key, Tallies
from evaluation.measure.tally import percent, share_tally
from evaluation.settings.experiment import DEFAULT
from evaluation.storage.records import LABELS

MEASURE = [*LABELS, "metric", "threshold"]
ROC_COLUMNS = [
    *LABELS,
    "threshold",
    *(name + end for name in ("precision", "recall", "fpr") for end in ("", "_low", "_high")),
]
RELIABILITY_COLUMNS = [*LABELS, "bin_low", "bin_high", "candidates", "support", *Estimate._fields]
_BIN_EDGES = (0, 0.05, 0.2, 0.35, 0.5, 0.65, 0.75, 0.85, 0.95, 1)
# Finer towards 1, where thresholds are chosen in practice.
_SHOWN = [*np.arange(0, 90, 4) / 100, *np.arange(90, 100) / 100, 0.995, 0.999]


def _table(rows: list[Key], value: str) -> pd.DataFrame:
    table = pd.DataFrame(rows, columns=[*MEASURE, value, *Estimate._fields[1:]])
    return table.astype({"threshold": float}).dropna(subset=value)


def measure_table(tallies: Tallies) -> pd.DataFrame:
    rows = [
        (*key, *metric, *estimate(tally))
        for key, metrics in tallies.items()
        for metric, tally in metrics.items()
    ]
    return _table(rows, "value")


def difference_table(tallies: Tallies) -> pd.DataFrame:
    """Each scoring variant less the default, on the same replicates."""
    rows, position = [], LABELS.index("scoring")
    for key, metrics in tallies.items():
        default = tallies.get((*key[:position], DEFAULT, *key[position + 1 :]))
        if default is None or key[position] == DEFAULT:
            continue
        for metric, tally in metrics.items():
            if metric in default:
                rows.append((*key, *metric, *difference(default[metric], tally, paired=True)))
    return _table(rows, "change")


def roc_rows(key: Key, branches: Branches) -> Iterator[dict[str, object]]:
    counts = branches.roc_counts
    for threshold in _SHOWN:
        true, false = counts[..., np.abs(ROC_THRESHOLDS - threshold).argmin()].T
        row: dict[str, object] = dict(zip(LABELS, key, strict=True)) | {"threshold": threshold}
        for name, sums in (
            ("precision", (true, true + false)),
            ("recall", (true, counts[:, 0, 0])),
            ("fpr", (false, counts[:, 1, 0])),
        ):
            value, low, high, _ = estimate(share_tally(branches.replicates, *sums))
            row |= {name: value, f"{name}_low": low, f"{name}_high": high}
        yield row


def reliability_rows(key: Key, branches: Branches) -> Iterator[dict[str, object]]:
    """For each bin of support, the mean support of its candidates and the share that are true."""
    bins = np.searchsorted(_BIN_EDGES[1:-1], branches.supports + 1e-12)
    for number, (low, high) in enumerate(pairwise(_BIN_EDGES)):
        if (inside := bins == number).any():
            yield {
                **dict(zip(LABELS, key, strict=True)),
                "bin_low": low,
                "bin_high": high,
                "candidates": inside.sum(),
                "support": 100 * branches.supports[inside].mean(),
                **estimate(branches.mean(branches.is_true, inside, percent))._asdict(),
            }
