"""The predicted chance of resolving a branch, beside how often simulation resolves it."""

import numpy as np
import pandas as pd

from evaluation.measure.intervals import estimate
from evaluation.measure.metrics import CONFIDENT, cases
from evaluation.measure.tally import percent
from evaluation.settings.experiment import DEFAULT, TRUE
from evaluation.storage.records import LABELS
from localpp import genes_needed, resolution_probability

_EDGES = np.array([0.02, 0.05, 0.1, 0.2, 0.4, 0.8, 1.6])
_GRID = np.geomspace(_EDGES[0], _EDGES[-1], 60)


def power_table(records: pd.DataFrame) -> pd.DataFrame:
    """A row for each case and range of true lengths."""
    rows = []
    chosen = records[(records.species_tree == TRUE) & (records.scoring == DEFAULT)]
    middles = np.sqrt(_EDGES[:-1] * _EDGES[1:])
    needed = [genes_needed(length) for length in middles]
    for key, branches in cases(chosen):
        labels = dict(zip(LABELS, key, strict=True))
        lengths = branches.records.true_length.to_numpy()
        curve = [
            resolution_probability(length, int(labels["genes"]), CONFIDENT) for length in _GRID
        ]
        predicted = np.interp(lengths, _GRID, curve)
        is_resolved = branches.supports[:, 0] >= CONFIDENT
        for number, middle in enumerate(middles):
            low, high = _EDGES[number : number + 2]
            if (inside := (low <= lengths) & (lengths < high)).any():
                simulated = estimate(branches.mean(is_resolved, inside, percent))._asdict()
                rows.append(
                    labels
                    | {"length_low": low, "length_high": high, "length": middle}
                    | {"genes_needed": needed[number], "branches": inside.sum()}
                    | {"predicted": 100 * predicted[inside].mean()}
                    | {"simulated": simulated.pop("value"), **simulated}
                )
    return pd.DataFrame(rows)
