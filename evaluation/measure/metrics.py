"""Every measure, from the records. docs/results.md defines them."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from evaluation.measure.tally import Tally, percent, ratio, root_mean, share_tally
from evaluation.storage import layout
from evaluation.storage.records import CASE, LABELS, SUPPORT_COLUMNS, read_records
from evaluation.trees.arrays import Array

ROC_THRESHOLDS = np.sort([*np.arange(201) / 200, *(1 - 10.0 ** -np.arange(3, 9))])
LOW_FPR = 0.01
CONFIDENT = 0.95
SIGNIFICANT = 0.05
NEAR_POLYTOMY = 1.001e-6  # the avian tree's shortest branch, which Table 4 leaves out
LENGTH_FLOOR = 1e-6  # the least that the MP-EST program reports
_SLACK = 1e-12  # a support of 0.95 less rounding error reaches 0.95

Key = tuple[Any, ...]  # the values of LABELS
Metric = tuple[str, float | None]  # with its threshold
Tallies = dict[Key, dict[Metric, Tally]]


def _recall_at_low_fpr(sums: Array) -> Array:
    """Read off the ROC curve. `sums` is true, then false, candidates at each threshold."""

    def read(row: Array) -> float:
        true, false = (np.append(half, 0)[::-1] for half in np.split(row, 2))
        if not true[-1] or not false[-1]:
            return np.nan
        return float(100 * np.interp(LOW_FPR, false / false[-1], true / true[-1]))

    return np.apply_along_axis(read, -1, sums)


class Branches:
    """The records of one case, over all its replicates."""

    def __init__(self, records: pd.DataFrame) -> None:
        self.records = records
        self.replicates, self._row = np.unique(records.replicate, return_inverse=True)
        self.supports = records[SUPPORT_COLUMNS].to_numpy()
        self.is_true = records.true_topology.to_numpy()[:, None] == np.arange(1, 4)

    def summed(self, values: Array) -> Array:
        """For each replicate, over branches or over candidates."""
        per_branch = values.reshape(len(self._row), -1).sum(axis=1)
        return np.bincount(self._row, per_branch, len(self.replicates))

    def mean(self, values: Array, among: Array, reduce: Any = ratio) -> Tally:
        sums = [self.summed(np.where(among, values, 0)), self.summed(among)]
        return Tally(self.replicates, np.column_stack(sums), reduce, is_share=reduce is percent)

    def at_threshold(self, threshold: float) -> dict[str, Tally]:
        accepted = self.supports >= threshold - _SLACK
        found = (accepted & self.is_true).sum(axis=1)
        return {
            "precision": self.mean(self.is_true, accepted, percent),
            "recall": self.mean(accepted, self.is_true, percent),
            "fpr": self.mean(accepted, ~self.is_true, percent),
            # A binary tree has as many branches as the true one.
            "recall_of_branches": self.mean(found, np.ones(len(found), bool), percent),
        }

    @cached_property
    def roc_counts(self) -> Array:
        """Replicate, true or false, threshold: the candidates that reach it."""
        counts = np.zeros((len(self.replicates), 2, len(ROC_THRESHOLDS)))
        reached = np.searchsorted(ROC_THRESHOLDS, self.supports + _SLACK, "right") - 1
        np.add.at(counts, (self._row[:, None], 1 - self.is_true, reached), 1)
        return np.cumsum(counts[..., ::-1], axis=-1)[..., ::-1]

    def _length_errors(self) -> Iterator[tuple[str, Tally]]:
        estimate, truth = self.records.length.to_numpy(), self.records.true_length.to_numpy()
        low, high = self.records.length_low.to_numpy(), self.records.length_high.to_numpy()
        known = ~np.isnan(estimate) & ~np.isnan(truth)  # a published tree may have no lengths
        positive = (estimate > 0) & (truth > 0)
        logs = np.log10(np.where(positive, estimate, 1) / np.where(positive, truth, 1))
        floored = np.log10(np.maximum(estimate, LENGTH_FLOOR) / np.maximum(truth, LENGTH_FLOOR))
        subsets = {"": known, "_trimmed": known & (truth > NEAR_POLYTOMY)}
        for suffix in subsets if self.records.model_tree.iloc[0] else [""]:
            yield f"log_error{suffix}", self.mean(abs(logs), subsets[suffix] & positive)
            yield f"rmse{suffix}", self.mean((estimate - truth) ** 2, subsets[suffix], root_mean)
            yield f"log_error_floored{suffix}", self.mean(abs(floored), subsets[suffix])
        yield "log_bias", self.mean(logs, positive)._replace(is_signed=True)
        yield "zero_lengths", self.mean(estimate == 0, known, percent)
        is_covered = (low <= truth) & (truth <= high)
        yield "coverage", self.mean(is_covered, known & ~np.isnan(low), percent)
        if "terminal_log_error" in self.records:
            terminal = self.records.terminal_log_error.to_numpy()
            yield "terminal_log_error", self.mean(terminal, ~np.isnan(terminal))

    def tallies(self, thresholds: Sequence[float]) -> Iterator[tuple[Metric, Tally]]:
        for threshold in thresholds:
            for name, tally in self.at_threshold(threshold).items():
                yield (name, threshold), tally
        curves = self.roc_counts.reshape(len(self.replicates), -1)
        yield (
            ("recall_at_fpr", LOW_FPR),
            Tally(self.replicates, curves, _recall_at_low_fpr, is_share=True, size_column=0),
        )
        every = np.ones(self.supports.shape, bool)
        yield ("brier", None), self.mean((self.supports - self.is_true) ** 2, every)
        yield ("prior_rate", None), self.mean(self.records.prior_rate.to_numpy(), every[:, 0])
        misleads = (self.supports[:, 0] >= CONFIDENT - _SLACK) & ~self.is_true[:, 0]
        is_asymmetric = self.records.asymmetry_p_holm.to_numpy() < SIGNIFICANT
        if "polytomy_p" in self.records:  # the first runs that were stored lack it
            is_resolved = self.records.polytomy_p.to_numpy() < SIGNIFICANT
            yield ("polytomy_rejected", SIGNIFICANT), self.mean(is_resolved, every[:, 0], percent)
        yield ("confident_false", CONFIDENT), self.mean(misleads, every[:, 0], percent)
        yield ("false_flagged", SIGNIFICANT), self.mean(is_asymmetric, misleads, percent)
        flagged, trees = self.summed(is_asymmetric) > 0, np.ones(len(self.replicates))
        yield ("trees_flagged", SIGNIFICANT), share_tally(self.replicates, flagged, trees)
        if "misfit" in self.records and self.records.misfit.notna().any():
            warned = self.summed(self.records.misfit.to_numpy()) > 0
            yield ("trees_not_fitting", None), share_tally(self.replicates, warned, trees)
        if self.records.species_tree.iloc[0] == "true":
            yield from (((name, None), tally) for name, tally in self._length_errors())


def cases(records: pd.DataFrame) -> Iterator[tuple[Key, Branches]]:
    for key, group in records.groupby(LABELS, observed=True, sort=False):
        yield key, Branches(group)


def distance_tallies(
    distances: pd.DataFrame, tree_sizes: Mapping[Key, float]
) -> Iterator[tuple[Key, Metric, Tally]]:
    """A distance is a share of branches. `tree_sizes` has their number in each condition."""
    totalled = distances.assign(total=distances.distance * distances.trees)
    for (*case, metric), group in totalled.groupby([*LABELS, "metric"], observed=True):
        sums = group.groupby("replicate")[["total", "trees"]].sum()
        differing, branches = sums.to_numpy(float).T * tree_sizes.get(tuple(case[:2]), 1)
        yield tuple(case), (metric, None), share_tally(sums.index.to_numpy(), differing, branches)


def experiment_tallies(
    branches: dict[Key, Branches], distances: pd.DataFrame, thresholds: Sequence[float]
) -> Tallies:
    found = {key: dict(own.tallies(thresholds)) for key, own in branches.items()}
    sizes = {key[:2]: len(own.records) / len(own.replicates) for key, own in branches.items()}
    for key, metric, tally in distance_tallies(distances, sizes):
        found.setdefault(key, {})[metric] = tally
    return found


def run_tallies(folder: Path, thresholds: Mapping[str, Sequence[float]]) -> Tallies:
    """The tallies of each experiment that `thresholds` names."""
    found: Tallies = {}
    for experiment, chosen in thresholds.items():
        branches = dict(cases(read_records(folder / layout.BRANCHES, experiment)))
        distances = read_records(folder / layout.DISTANCES, experiment)
        found |= experiment_tallies(branches, distances, chosen)
    return found


def by_case(tallies: Tallies) -> dict[Key, dict[Metric, Tally]]:
    """Keyed without the error model and the model tree, which two runs may differ in."""
    return {key[: len(CASE)]: metrics for key, metrics in tallies.items()}
