"""Figures about how far trees lie from the truth, and what finding them costs."""

import pandas as pd

from evaluation.report.figures.lines import Axes, drawing, estimates
from evaluation.report.figures.results import Results
from evaluation.report.figures.style import Drawing
from evaluation.report.wording import (
    ESTIMATED_GENES,
    MEASURES,
    SETTINGS,
    TRUE_GENES,
    gene_trees_name,
    joined,
    span,
    species_tree_name,
)
from evaluation.settings.experiment import DEFAULT, TRUE
from evaluation.storage import layout

_ERROR = "species_tree_error"


def discordance(results: Results) -> Drawing:
    rows, parts, means = results.records(layout.DISTANCES), [], []
    for name in filter(dict(results.design.bootstrapped).get, results.design.gene_trees):
        for series, trees, metric in (
            (TRUE_GENES, TRUE, "discordance"),
            (ESTIMATED_GENES, name, "discordance"),
            ("Bootstrap gene trees", name, "bootstrap_discordance"),
        ):
            chosen = rows[(rows.gene_trees == trees) & (rows.metric == metric)]
            for setting, own in chosen.groupby("setting", sort=False):
                counts = own.groupby("distance").number.sum()
                x, share = 100 * counts.index.to_numpy(), counts.to_numpy() / counts.sum()
                panel = joined(setting, gene_trees_name(results.design, name))
                curve = {"panel": panel, "series": series, "x": x, "value": 100 * share.cumsum()}
                parts.append(pd.DataFrame(curve))
                means.append((series, x @ share))
    by_series = pd.DataFrame(means, columns=["series", "mean"]).groupby("series", sort=False)
    said = [f"{name}: {span(own['mean'], 0)}%." for name, own in by_series]
    return drawing(
        pd.concat(parts) if parts else pd.DataFrame(),
        Axes(
            "Branches that differ from the species tree (%)",
            "Gene trees with at most that many (%)",
            marks="curves",
        ),
        "Do estimation and bootstrapping make gene trees look more discordant than they are?",
        f"This is the mean share of branches that differ. {' '.join(said)} A curve further right "
        f"has more discordance. One bootstrap tree of each gene is counted. {results.source}",
    )


def tree_error(results: Results) -> Drawing:
    rows = results.measures[results.measures.metric == _ERROR]
    rows = rows.assign(series=rows.species_tree)
    if len(results.design.genes) > 1:
        gene_trees = rows.trees if rows.trees.nunique() > 1 else [""] * len(rows)
        table = rows.assign(panel=list(map(joined, rows.setting, gene_trees)), x=rows.genes)
        table = table.sort_values("x", kind="stable")
        axes = Axes("Genes", MEASURES[_ERROR], log_x=True, ticks_at_data=True)
    elif rows.trees.nunique() > 1:
        table = rows.assign(panel=rows.setting, x=rows.trees)
        axes = Axes("Gene trees", MEASURES[_ERROR])
    else:
        table = rows.assign(panel=rows.setting, x=rows.species_tree)
        axes = Axes("Method", MEASURES[_ERROR], marks="points")
    errors = [f"{name}: {span(own.value)}%." for name, own in table.groupby("series", sort=False)]
    return estimates(
        results,
        table,
        axes,
        "What share of an inferred species tree's branches is wrong?",
        " ".join(errors),
    )


def accuracy_against_time(results: Results) -> Drawing:
    rows = results.table("methods").dropna(subset=_ERROR)
    rows = rows[rows.genes == results.most_genes]
    gene_trees = rows.trees if rows.trees.nunique() > 1 else [""] * len(rows)
    table = rows.assign(
        panel=list(map(joined, rows.setting, gene_trees)),
        series=rows.method,
        x=(rows.core_seconds + rows.gene_tree_seconds.fillna(0)).clip(lower=1e-4),
        value=rows[_ERROR],
    )
    said = [
        f"{name}: {span(own.value)}% in {span(own.x, 2)} s"
        + (
            f" ({span(own.core_seconds, 2)} s once it has gene trees)."
            if own.gene_tree_seconds.any()
            else "."
        )
        for name, own in table.groupby("series", sort=False)
    ]
    is_timed = rows.gene_tree_seconds.notna()
    axis = (
        "Core-seconds from alignments to a species tree"
        if is_timed.all()
        else "Core-seconds for one tree"
    )
    if is_timed.any():
        said.append("Time includes estimating the gene trees, for a method that reads them.")
    if not is_timed.all():
        said.append("Gene trees that were not estimated in this run count as free.")
    drawn = estimates(
        results,
        table,
        Axes(axis, MEASURES[_ERROR], log_x=True, marks="points"),
        "How accurate is each method for the time that it takes?",
        f"{' '.join(said)} These are means over the replicates that each finished, with "
        f"{results.most_genes} genes. A built-in method's time leaves out "
        "starting Python and reading files.",
    )
    return drawn._replace(table=drawn.table.assign(x_metric="core_seconds"))


def sweep(results: Results) -> Drawing:
    """Against the first swept setting, with a panel for each mix of the others."""
    design, rows = results.design, results.measures
    setting = next(iter(design.sweep))
    rows = rows[(rows.genes == results.most_genes) & (rows.scoring == DEFAULT)]
    supports = results.as_a_user_has_them(rows[rows.threshold == results.threshold])
    rows = pd.concat(
        [
            supports[supports.metric.isin(["precision", "recall"])],
            rows[rows.metric.isin(["log_error", _ERROR])],
        ]
    )
    conditions = [design.all_conditions[name] for name in rows.condition]
    panels = [
        joined(
            c.listed_as if len(design.conditions) > 1 else "",
            *(f"{key} {value:g}" for key, value in c.swept.items() if key != setting),
        )
        for c in conditions
    ]
    is_of_method = (rows.metric == _ERROR) & (len(set(design.species_trees) - {TRUE}) > 1)
    table = rows.assign(
        measure=rows.metric.map(MEASURES),
        panel=panels,
        series=rows.trees.mask(is_of_method, rows.species_tree + ", " + rows.trees.str.lower()),
        x=[c.swept[setting] for c in conditions],
    )
    table = table.sort_values("x", kind="stable")
    first, last = min(design.sweep[setting]), max(design.sweep[setting])
    recall = table[table.metric == "recall"]
    return estimates(
        results,
        table,
        Axes(SETTINGS.get(setting, setting), log_x=0 < 8 * first <= last, ticks_at_data=True),
        f"How does accuracy change with `{setting}`?",
        f"From {first:g} to {last:g}, recall goes from {span(recall[recall.x == first].value, 0)}% "
        f"to {span(recall[recall.x == last].value, 0)}%. Precision and recall are at "
        f"{results.threshold:g}, on {species_tree_name(results.species_tree)}, with "
        f"{results.most_genes} genes.",
    )
