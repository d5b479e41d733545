"""The job that answers a study's question, from the measures that every run has."""

from pathlib import Path
from typing import NamedTuple

import pandas as pd

from evaluation.measure.metrics import CONFIDENT
from evaluation.measure.power import power_table
from evaluation.measure.tables import MEASURE
from evaluation.report import descriptions
from evaluation.report.figures.dots import draw_dots
from evaluation.report.figures.lines import COLUMNS, Axes, drawing
from evaluation.report.figures.results import Results
from evaluation.report.figures.style import Drawing
from evaluation.report.figures.support import reliability
from evaluation.report.wording import MEASURES, joined, span
from evaluation.settings.experiment import TRUE, Experiment
from evaluation.settings.tasks import Answer
from evaluation.storage import layout
from evaluation.storage.records import write_table
from localpp import InputError

_AT_THRESHOLD = ("precision", "recall")
_PLAIN_COLUMNS = ["setting", "trees", "paper"]  # for figures only


class _View(NamedTuple):
    """A study as dots: `along` runs down each panel, and `series` colours the dots."""

    question: str
    metrics: tuple[str, ...]
    along: str
    series: str
    are_changes: bool = True  # from the default scoring, on the same replicates
    prefers_true_tree: bool = False  # and leaves inferred ones to the table


_ACCURACY = ("precision", "recall", "log_error")
_VIEWS = {
    "prior": _View("Does the prior's rate matter?", _ACCURACY, "setting", "scoring"),
    "collapse": _View(
        "Does collapsing weak gene tree branches help?", _ACCURACY, "scoring", "setting"
    ),
    "weighting": _View("Does weighting quartets beat collapsing?", _ACCURACY, "scoring", "setting"),
    "missing_data": _View(
        "What do missing taxa cost?", _ACCURACY, "trees", "scoring", are_changes=False
    ),
    "gene_flow": _View(
        "When does gene flow mislead, and does the asymmetry test reveal it?",
        ("confident_false", "trees_flagged", "false_flagged"),
        "setting",
        "trees",
        are_changes=False,
    ),
    "paralogy": _View(
        "What do gene families add to the single-copy genes among them?",
        _ACCURACY,
        "setting",
        "scoring",
        are_changes=False,
        prefers_true_tree=True,
    ),
    "calibrated_lengths": _View(
        "Does calibration undo what gene tree error does to lengths and to the asymmetry test?",
        ("log_error", "coverage", "trees_flagged"),
        "setting",
        "scoring",
        are_changes=False,
    ),
}
_ALSO_TABULATED = (
    "brier",
    "log_bias",
    "recall_at_fpr",
    "species_tree_error",
    "prior_rate",
    "trees_not_fitting",
    "single_copy_genes",
)


def _dot_table(results: Results, study: str) -> pd.DataFrame:
    view, changes = _VIEWS[study], results.table("differences")
    if view.are_changes and changes.empty:
        raise InputError(f"studies.{study}: its experiment needs `scoring` variants to compare")
    table = results.measures[results.measures.metric.isin([*view.metrics, *_ALSO_TABULATED])]
    if changes.empty:
        return table
    changes = changes.rename(columns={"ci_low": "change_low", "ci_high": "change_high"})
    return table.merge(changes[[*MEASURE, "change", "change_low", "change_high"]], "left", MEASURE)


def _in_plain_words(rows: pd.DataFrame, design: Experiment) -> pd.DataFrame:
    def relabelled(names: pd.Series, labels: dict[str, str], otherwise: pd.Series) -> pd.Series:
        return names.map(labels) if labels else otherwise

    conditions = descriptions.labels(design.all_conditions, descriptions.gene_flow_in_words)
    conditions |= descriptions.labels(design.all_conditions, descriptions.speciation_in_words)
    conditions |= descriptions.labels(design.all_conditions, descriptions.paralogy_in_words)
    treatments = descriptions.labels(design.treatments, descriptions.missing_taxa_in_words)
    scorings = descriptions.labels(design.scoring, descriptions.scoring_in_words)
    is_all_true = all(trees.error_model == "none" for trees in design.treatments.values())
    return rows.assign(
        setting=relabelled(rows.condition, conditions, rows.setting),
        trees=relabelled(rows.gene_trees, treatments if is_all_true else {}, rows.trees),
        scoring=relabelled(rows.scoring, scorings, rows.scoring),
    )


def _dots(results: Results, table: pd.DataFrame, view: _View) -> Drawing:
    rows = _in_plain_words(table[table.metric.isin(view.metrics)], results.design)
    rows = rows[~rows.metric.isin(_AT_THRESHOLD) | (rows.threshold == results.threshold)]
    if view.prefers_true_tree and TRUE in results.design.species_trees:
        rows = rows[rows.species_tree == TRUE]
    if view.are_changes:
        rows = rows.assign(value=rows.change, ci_low=rows.change_low, ci_high=rows.change_high)
        rows = rows[rows.gene_trees != TRUE] if results.design.gene_trees else rows
    rows = rows.dropna(subset="value").drop_duplicates(
        [c for c in MEASURE if c != "inferred_from" and c != "error_model"]
    )
    rows = rows.assign(
        amount=rows.genes.astype(str) + " genes", tree=rows.species_tree + " species tree"
    )
    others = [
        name for name in ("setting", "amount", "tree", "trees", "scoring") if name not in view[2:4]
    ]
    varying = [rows[name] for name in others if rows[name].nunique() > 1]
    dots = rows.assign(
        measure=rows.metric.map(MEASURES),
        panel=[joined(*parts) for parts in zip(*varying, strict=True)] if varying else "",
        series=rows[view.series],
        x=rows[view.along],
    ).reindex(columns=COLUMNS[:-1])
    ranges = [f"{name}: {span(own.value, 2)}." for name, own in dots.groupby("measure", sort=False)]
    reading = (
        "changes from the default scoring, on the same replicates" if view.are_changes else "values"
    )
    if set(view.metrics) & set(_AT_THRESHOLD):
        ranges.append(f"Precision and recall are at {results.threshold:g}.")
    return Drawing(
        draw_dots(dots, view.are_changes),
        dots,
        view.question,
        f"Dots are {reading}, with 95% intervals. {' '.join(ranges)} {results.source}",
    )


def _genes_needed(results: Results) -> tuple[pd.DataFrame, Drawing]:
    if TRUE not in results.design.species_trees:
        raise InputError("studies.genes_needed: its experiment needs `true` among `species_trees`")
    table = power_table(results.records(layout.BRANCHES))
    rows = results.labelled(table)
    lengths = [
        f"{low:g} to {high:g} units"
        for low, high in zip(rows.length_low, rows.length_high, strict=True)
    ]
    rows = rows.assign(panel=list(map(joined, rows.setting, lengths)), x=rows.genes)
    rows = rows.sort_values(["length_low", "x"], kind="stable")
    simulated = rows.assign(series=rows.trees, value=rows.simulated)
    predicted = rows[rows.gene_trees == TRUE][["panel", "x"]].assign(
        series="localpp power", value=rows.predicted
    )
    gaps = (rows.simulated - rows.predicted).groupby(rows.trees, sort=False)
    said = [f"{name}: {span(own, 0)} points." for name, own in gaps]
    return table, drawing(
        pd.concat([predicted, simulated]),
        Axes("Genes", f"Branches with a posterior of {CONFIDENT} (%)", log_x=True),
        "Does `localpp power` predict how many genes resolve a branch of a given length?",
        f"This is the simulated share less the predicted one. {' '.join(said)} Panels are true "
        f"lengths in coalescent units, and bars are 95% intervals. {results.source}",
    )


def _answer(results: Results, study: str) -> tuple[pd.DataFrame, Drawing]:
    if study == "genes_needed":
        return _genes_needed(results)
    if study in ("calibration", "paralogy_calibration"):
        scores = results.measures[results.measures.metric.isin(["brier", "coverage"])]
        bins = results.table("reliability").assign(metric="share_true")
        return pd.concat([scores.drop(columns="threshold"), bins]), reliability(results)
    table = _dot_table(results, study)
    return table, _dots(results, table, _VIEWS[study])


def run(
    task: Answer,
    branches: Path,
    tables: list[Path],
    table: Path,
    picture: Path,
    vector_copy: Path,
    source: Path,
    caption: Path,
) -> None:
    results = Results(task.config, task.config.studies[task.study], branches.parent)
    rows, drawn = _answer(results, task.study)
    drawn.save(picture, vector_copy, source, caption)
    write_table(rows.drop(columns=_PLAIN_COLUMNS, errors="ignore"), table)
