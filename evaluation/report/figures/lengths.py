"""Figures about branch lengths."""

import numpy as np
import pandas as pd

from evaluation.report.figures.lines import Axes, drawing, estimates
from evaluation.report.figures.results import Results
from evaluation.report.figures.style import Drawing
from evaluation.report.wording import MEASURES, span
from evaluation.settings.experiment import DEFAULT, TRUE
from evaluation.settings.methods import length_method
from evaluation.storage import layout

_BINS_A_DECADE = 5
_SHORTEST = 0.01  # coalescent units; shorter branches are mostly estimated as zero


def estimated_against_true(results: Results) -> Drawing:
    rows = results.records(layout.BRANCHES)
    rows = rows[(rows.species_tree == TRUE) & (rows.scoring == DEFAULT)]
    rows = rows[(rows.genes == results.most_genes) & (rows.true_length > _SHORTEST)]
    rows = rows[rows.length > 0]
    rows = rows.assign(bin=np.floor(_BINS_A_DECADE * np.log10(rows.true_length)))
    parts = [
        {
            "panel": panel,
            "series": series,
            "x": own.true_length.median(),
            **dict(
                zip(
                    ("ci_low", "value", "ci_high"),
                    own.length.quantile([0.25, 0.5, 0.75]),
                    strict=True,
                )
            ),
        }
        for (panel, series), lengths in rows.groupby(["setting", "trees"], sort=False)
        for _, own in lengths.groupby("bin")
    ]
    ratios = (
        (rows.length / rows.true_length).groupby([rows.trees, rows.setting], sort=False).median()
    )
    medians = [
        f"{name}: {span(100 * own, 0)}%." for name, own in ratios.groupby(level=0, sort=False)
    ]
    return drawing(
        pd.DataFrame(parts),
        Axes(
            "True length (coalescent units)",
            "Estimated length (coalescent units)",
            log_x=True,
            log_y=True,
            marks="curves",
            diagonal="The truth",
        ),
        "How close do estimated branch lengths come to the truth?",
        f"This is the median estimate as a share of the true length. {' '.join(medians)} Lines are "
        f"medians and bands the middle half, from {results.most_genes} genes. Estimates level "
        "off at a cap that the number of genes sets. Estimates of zero, and branches under "
        f"{_SHORTEST}, are left out. {results.source}",
    )


def length_error(results: Results) -> Drawing:
    design, rows = results.design, results.measures
    metric = results.length_metric
    methods = {
        name: name if scoring.external else length_method(scoring.length).label
        for name, scoring in design.scoring.items()
        if name == DEFAULT
        or scoring.model_dump(exclude_defaults=True).keys() == {"length"}
        or scoring.length == scoring.external
    }
    rows = rows[(rows.metric == metric) & rows.scoring.isin(methods)]
    if len(design.genes) > 1 and len(methods) == 1:
        table = rows.assign(series=rows.trees, x=rows.genes).sort_values("x", kind="stable")
        axes = Axes("Genes", MEASURES["log_error"], log_x=True, ticks_at_data=True)
    else:
        rows = rows[rows.genes == results.most_genes]
        table = rows.assign(series=rows.scoring.map(methods), x=rows.trees)
        axes = Axes("Gene trees", MEASURES["log_error"])
    errors = [f"{name}: {span(own.value, 2)}." for name, own in table.groupby("series", sort=False)]
    return estimates(
        results,
        table.assign(panel=table.setting),
        axes,
        "How large is the error in branch lengths?",
        f"{' '.join(errors)} The error is the mean size of log10(estimate / truth), so 0.3 is a "
        "factor of two. Estimates of zero are left out.",
    )
