"""Figures that set other programs' supports beside ours."""

import pandas as pd

from evaluation.report.figures.lines import Axes, estimates
from evaluation.report.figures.results import Results
from evaluation.report.figures.style import Drawing
from evaluation.report.figures.support import ROC, as_roc
from evaluation.report.rivals import fair_settings
from evaluation.report.wording import joined, span, species_tree_name
from evaluation.settings.experiment import DEFAULT
from evaluation.settings.methods import support_method


def _compared(results: Results, rows: pd.DataFrame) -> pd.DataFrame:
    """With a series for each source of support, where it can be judged fairly."""
    design, roc = results.design, results.table("roc")
    rows = results.as_a_user_has_them(rows[rows.genes == min(design.genes)])
    ours = support_method(design.scoring[DEFAULT].support).label
    parts = [rows[rows.scoring == DEFAULT].assign(series=ours)]
    for name in design.rival_supports:
        parts.append(rows[rows.scoring == name].merge(fair_settings(roc, name)).assign(series=name))
    table = pd.concat(parts)
    return table.assign(panel=list(map(joined, table.setting, table.trees)))


def _context(results: Results, table: pd.DataFrame) -> str:
    absent = [name for name in results.design.rival_supports if name not in set(table.series)]
    return (
        f"Branches are those of {species_tree_name(results.species_tree)}, each with its two "
        f"alternatives, and there are {min(results.design.genes)} genes."
        + (f" Not drawn, for want of rated false branches: {', '.join(absent)}." if absent else "")
    )


def roc_curves(results: Results) -> Drawing:
    curves, reached = _compared(results, results.table("roc")), _compared(results, results.measures)
    by_series = reached[reached.metric == "recall_at_fpr"].groupby("series", sort=False)
    recalls = [f"{name}: {span(own.value, 0)}%." for name, own in by_series]
    return estimates(
        results,
        as_roc(curves[curves.threshold >= 0.3]),
        ROC,
        "ROC curves: whose supports find more true branches for the same false ones?",
        f"This is recall at 1% false positives. {' '.join(recalls)} Each curve runs down to a "
        f"support of 0.32. {_context(results, curves)}",
    )


def reliability(results: Results) -> Drawing:
    bins = _compared(results, results.table("reliability"))
    highest = bins[bins.bin_high == 1].groupby("series", sort=False)
    shares = [f"{name}: {span(own.value)}%." for name, own in highest]
    return estimates(
        results,
        bins.assign(x=bins.support),
        Axes("Mean support of a group of branches (%)", "Share right (%)", diagonal="As claimed"),
        "Are each program's supports as sure as they claim to be?",
        f"This share of branches with a support of 0.95 or more is true. {' '.join(shares)} Above "
        "the dashed line supports are cautious, and below it too bold. "
        f"{_context(results, bins)}",
    )
