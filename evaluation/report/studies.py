"""The job that answers a study's question, from the measures that every run has."""

from itertools import product
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.figure import Figure

from evaluation.measure.metrics import CONFIDENT
from evaluation.measure.power import power_table
from evaluation.measure.tables import MEASURE
from evaluation.report.canvas import (
    finish,
    grid,
    label_edges,
    palette,
    panel_title,
    provenance,
)
from evaluation.report.support_figures import reliability_diagram
from evaluation.settings.experiment import TRUE
from evaluation.settings.tasks import Answer
from evaluation.storage import layout
from evaluation.storage.records import read_records, read_table, write_table
from localpp import InputError
from localpp.output.figures import save


class _View(NamedTuple):
    """A study as dots with intervals: `along` runs down each panel, and `hue` colours the dots."""

    title: str
    metrics: tuple[str, ...]
    along: str
    hue: str
    value: str = "change"  # from the default scoring, paired; or "value"


_SUPPORT = ("precision", "recall", "brier")
_LENGTHS = ("log_error", "log_bias")
_VIEWS = {
    "prior": _View("The prior's rate", (*_SUPPORT, "log_error"), "condition", "scoring"),
    "collapse": _View("Collapsing weak branches", (*_SUPPORT, *_LENGTHS), "scoring", "condition"),
    "weighting": _View("Weighting, or collapsing", (*_SUPPORT, *_LENGTHS), "scoring", "condition"),
    "missing_data": _View(
        "Missing taxa", (*_SUPPORT, "log_error"), "gene_trees", "scoring", "value"
    ),
    "gene_flow": _View(
        "Gene flow",
        ("species_tree_error", "confident_false", "trees_flagged", "false_flagged"),
        "condition",
        "species_tree",
        "value",
    ),
}
_AXIS_LABELS = {
    "precision": "Precision at 0.95 (%)",
    "recall": "Recall at 0.95 (%)",
    "brier": "Brier score",
    "log_error": "Log error of lengths",
    "log_bias": "Log bias of lengths",
    "species_tree_error": "Species tree error (%)",
    "confident_false": "Confident false branches (%)",
    "trees_flagged": "Trees with any f2 ≠ f3 (%)",
    "false_flagged": "Confident false with f2 ≠ f3 (%)",
}
_ROW_LABELS = {
    "genes": "{} genes",
    "species_tree": "{} species tree",
    "gene_trees": "{} gene trees",
}


def _dots(table: pd.DataFrame, view: _View) -> Figure:
    table = table[table.threshold.fillna(CONFIDENT).eq(CONFIDENT) | ~table.metric.isin(_SUPPORT)]
    table = table[table.metric.isin(view.metrics)].dropna(subset=view.value)
    others = ["condition", "genes", "species_tree", "gene_trees", "scoring"]
    others = [name for name in others if name not in (view.along, view.hue)]
    rows = list(table.groupby(others, sort=False))
    places = {name: place for place, name in enumerate(dict.fromkeys(table[view.along]))}
    colours = palette(table[view.hue])
    size = (2.3, 0.9 + 0.12 * len(places) * (len(colours) + 1))
    figure, axes = grid(len(rows), len(view.metrics), size, sharex="col", sharey=True)
    low, high = ("ci_low", "ci_high") if view.value == "value" else ("change_low", "change_high")
    for panel, ((key, group), metric) in zip(axes.flat, product(rows, view.metrics), strict=True):
        for order, (hue, colour) in enumerate(colours.items()):
            dots = group[(group.metric == metric) & (group[view.hue] == hue)]
            y = np.array([places[name] for name in dots[view.along]]) + (
                order - (len(colours) - 1) / 2
            ) * 0.6 / len(colours)
            panel.hlines(y, dots[low], dots[high], color=colour)
            panel.plot(dots[view.value], y, "o", color=colour, ms=3.5, label=hue)
        if view.value == "change":
            panel.axvline(0, color="#777777", lw=0.8)
        panel.set(xlabel=_AXIS_LABELS[metric], ylim=(len(places) - 0.5, -0.5))
        panel.set_yticks(range(len(places)), list(places))
        panel.locator_params(axis="x", nbins=4)
        if metric == view.metrics[0]:
            named = zip(others, key, strict=True)
            parts = [
                _ROW_LABELS.get(n, "{}").format(v) for n, v in named if v not in ("default", "all")
            ]
            panel.set_title(", ".join(parts), loc="left", fontsize=9).set_in_layout(False)
            panel.set_title(" ")
    reading = "change from the default scoring" if view.value == "change" else "measured values"
    return finish(figure, f"{view.title}: {reading}, with 95% intervals", provenance(table))


def _power_figure(table: pd.DataFrame) -> Figure:
    panels = list(table.groupby(["condition", "gene_trees"], sort=False))
    figure, axes = grid(1, len(panels), (4, 3.2), sharey=True)
    for panel, ((condition, trees), rows) in zip(axes[0], panels, strict=True):
        for (low, high), colour in palette(
            zip(table.length_low, table.length_high, strict=True)
        ).items():
            own = rows[rows.length_low == low].sort_values("genes")
            label = f"length {low:g} to {high:g}"
            sns.lineplot(own, x="genes", y="predicted", color=colour, label=label, ax=panel)
            panel.vlines(own.genes, own.ci_low, own.ci_high, color=colour)
            panel.plot(own.genes, own.simulated, "o", color=colour, ms=3.5)
        panel.set(xscale="log", title=panel_title(condition, f"{trees} gene trees"))
        counts = np.unique(table.genes)
        panel.set_xticks(counts, counts)
    label_edges(axes, "Genes", "Branches with posterior ≥ 0.95 (%)")
    return finish(figure, "Genes needed: predicted (lines) and simulated (dots)", provenance(table))


def _answer(task: Answer, folder: Path) -> tuple[pd.DataFrame, Figure]:
    name = task.config.studies[task.study]
    design = task.config.experiments[name]
    if task.study == "genes_needed":
        if TRUE not in design.species_trees:
            raise InputError(f"studies.genes_needed: `{name}` needs `true` among `species_trees`")
        table = power_table(read_records(folder / layout.BRANCHES, name))
        return table, _power_figure(table)
    measures, changes, bins = (
        read_table(folder / layout.TABLE.format(name=kind)).loc[
            lambda rows: rows.experiment == name
        ]
        for kind in ("measures", "differences", "reliability")
    )
    if task.study == "calibration":
        scores = measures[measures.metric.isin(["brier", "coverage"])].drop(columns="threshold")
        table = pd.concat([scores, bins.assign(metric="share_true")])
        return table, reliability_diagram(bins, design)
    view = _VIEWS[task.study]
    if view.value == "change" and changes.empty:
        raise InputError(f"studies.{task.study}: `{name}` needs `scoring` variants to compare")
    changes = changes.rename(columns={"ci_low": "change_low", "ci_high": "change_high"})
    wanted = [*view.metrics, "recall_at_fpr", *["prior_rate"] * (task.study == "prior")]
    table = measures[measures.metric.isin(wanted)]
    if not changes.empty:
        table = table.merge(changes.drop(columns="replicates"), "left", MEASURE)
    return table, _dots(table, view)


def run(
    task: Answer, branches: Path, tables: list[Path], table: Path, picture: Path, vector_copy: Path
) -> None:
    rows, figure = _answer(task, branches.parent)
    save(figure, picture)
    save(figure, vector_copy)
    write_table(rows, table)
