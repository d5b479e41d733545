"""Figures about support."""

import numpy as np
import pandas as pd

from evaluation.measure.metrics import CONFIDENT
from evaluation.report.figures.lines import Axes, drawing, estimates
from evaluation.report.figures.results import Results
from evaluation.report.figures.style import Drawing
from evaluation.report.wording import MEASURES, joined, span, species_tree_name
from evaluation.settings.experiment import DEFAULT, TRUE
from evaluation.settings.methods import support_method
from evaluation.storage.records import CASE
from localpp import local_posterior

ROC = Axes("False positive rate (%)", MEASURES["recall"], marks="curves")


def posterior_curves() -> Drawing:
    share, parts = np.linspace(0.25, 0.75, 201), []
    for larger, panel in ((0.5, "The other two are equal"), (0.75, "One has 3/4 of the rest")):
        shares = np.column_stack([share, (1 - share) * larger, (1 - share) * (1 - larger)])
        for genes in (10, 50, 200, 1000):
            posterior = local_posterior(genes * shares)[:, 0]
            curve = {"panel": panel, "series": f"{genes} genes", "x": 100 * share}
            parts.append(pd.DataFrame(curve | {"value": posterior}))
    table = pd.concat(parts, ignore_index=True)
    needed = table[table.value >= CONFIDENT].groupby("series").x.min()
    return drawing(
        table,
        Axes(
            "Gene tree quartets that agree with the branch (%)", "Local posterior", marks="curves"
        ),
        "How much agreement among genes makes a branch well supported?",
        f"A posterior of 0.95 takes {needed['50 genes']:.0f}% of the quartets with 50 genes, and "
        f"{needed['1000 genes']:.0f}% with 1000; more if one of the two other topologies is "
        "common. This is theory, as in the paper's Figure 2.",
    )


def _curves(results: Results) -> pd.DataFrame:
    roc = results.as_a_user_has_them(results.table("roc"))
    return results.by_amount_of_data(roc[roc.scoring == DEFAULT])


def precision_and_recall(results: Results) -> Drawing:
    curves, parts = _curves(results), []
    curves = curves[curves.threshold >= 0.9]
    for metric in ("precision", "recall"):
        published = results.measures[results.measures.metric == metric]
        names = {metric: "value", f"{metric}_low": "ci_low", f"{metric}_high": "ci_high"}
        keys = [*CASE, "threshold"]
        own = curves.rename(columns=names).merge(published[[*keys, "paper"]], "left", keys)
        parts.append(own.assign(measure=MEASURES[metric], x=own.threshold))
    confident = curves[curves.threshold == CONFIDENT]
    return estimates(
        results,
        pd.concat(parts),
        Axes(
            "Least posterior accepted",
            marks="curves",
            finish=lambda panel: panel.set_xticks([0.9, 0.95, 1], ["0.9", "0.95", "1"]),
        ),
        "Are well-supported branches right, and how many of the true ones are well supported?",
        f"Of the branches with a posterior of 0.95 or more, {span(confident.precision)}% are true "
        f"(precision), and they are {span(confident.recall, 0)}% of the true ones (recall). "
        f"Branches are those of {species_tree_name(results.species_tree)}, each with its two "
        "alternatives.",
    )


def as_roc(curves: pd.DataFrame) -> pd.DataFrame:
    names = {"fpr": "x", "recall": "value", "recall_low": "ci_low", "recall_high": "ci_high"}
    return curves.rename(columns=names)


def _recall_at_low_fpr(results: Results) -> pd.DataFrame:
    rows = results.as_a_user_has_them(results.measures)
    return rows[rows.metric == "recall_at_fpr"]


def roc_curves(results: Results) -> Drawing:
    curves, reached = _curves(results), _recall_at_low_fpr(results)
    return estimates(
        results,
        as_roc(curves[curves.threshold >= 0.5]),
        ROC,
        "ROC curves: what does a lower threshold gain in true branches, and cost in false ones?",
        f"Letting in 1% of the false branches finds "
        f"{span(reached[reached.scoring == DEFAULT].value, 0)}% of the true ones. Each curve runs "
        f"from a posterior of 0.999 down to 0.5, on {species_tree_name(results.species_tree)}.",
    )


def false_branches(results: Results) -> Drawing:
    rows = results.measures
    rows = rows[(rows.metric == "precision") & (rows.species_tree == TRUE)]
    rows = rows[(rows.scoring == DEFAULT) & (rows.threshold == results.threshold)]
    table = rows.assign(
        panel=rows.setting,
        series=rows.trees,
        x=rows.genes,
        value=100 - rows.value,
        ci_low=100 - rows.ci_high,
        ci_high=100 - rows.ci_low,
        paper=100 - rows.paper,
    ).sort_values("x", kind="stable")
    fewest, most = min(results.design.genes), results.most_genes
    changes = [
        f"{name}: {span(own[own.x == fewest].value, 2)}% with {fewest} genes, and "
        f"{span(own[own.x == most].value, 2)}% with {most}."
        for name, own in table.groupby("series", sort=False)
    ]
    return estimates(
        results,
        table,
        Axes("Genes", "Well-supported branches that are false (%)", log_x=True, ticks_at_data=True),
        "Do more genes give more confident mistakes?",
        f"{' '.join(changes)} A branch of the true species tree, or one of its two alternatives, "
        f"is well supported at a posterior of {results.threshold:g}.",
    )


def posterior_against_bootstrap(results: Results) -> Drawing:
    scorings = {
        n: s for n, s in results.design.scoring.items() if n == DEFAULT or s.needs_bootstrap
    }
    names = {name: support_method(scoring.support).label for name, scoring in scorings.items()}
    if len(set(names.values())) < len(names):
        names = {name: f"{label} ({name})" for name, label in names.items()}

    def compared(rows: pd.DataFrame) -> pd.DataFrame:
        rows = rows[(rows.genes == results.most_genes) & rows.scoring.isin(names)]
        rows = rows[rows.gene_trees.isin(dict(results.design.bootstrapped))]
        panels = list(map(joined, rows.setting, rows.trees))
        return rows.assign(panel=panels, series=rows.scoring.map(names))

    curves = as_roc(compared(results.as_a_user_has_them(results.table("roc"))))
    reached = compared(_recall_at_low_fpr(results))
    marks = reached[["panel", "series", "paper"]].assign(x=1.0).dropna()
    recalls = [
        f"{panel or 'Here'}: "
        + ", ".join(f"{row.series} {row.value:.0f}%" for row in own.itertuples())
        for panel, own in reached.groupby("panel", sort=False)
    ]
    return estimates(
        results,
        pd.concat([curves[(curves.threshold > 0) & (curves.x <= 6)], marks]),
        ROC,
        "ROC curves: do posteriors or bootstraps find more true branches for the same false ones?",
        f"This is recall at 1% false positives. {'. '.join(recalls)}. Branches are those of "
        f"{species_tree_name(results.species_tree)}.",
    )


def reliability(results: Results) -> Drawing:
    genes = min(results.design.genes)  # few genes leave the most branches in doubt
    bins = results.table("reliability")
    bins = bins[(bins.scoring == DEFAULT) & (bins.genes == genes)]
    bins = bins[bins.species_tree.isin([TRUE, results.species_tree])]
    # True gene trees score an inferred tree once for each of its sources; the first stands for all.
    bins = bins.drop_duplicates(["condition", "species_tree", "gene_trees", "bin_low"])
    trees = ["True" if name == TRUE else "Inferred" for name in bins.species_tree]
    table = bins.assign(
        measure=[f"{name} species tree: share right (%)" for name in trees],
        panel=bins.setting,
        series=bins.trees,
        x=bins.support,
    )
    likely = table[table.bin_low == 0.75]
    return estimates(
        results,
        table,
        Axes("Mean posterior of a group of branches (%)", diagonal="As claimed"),
        "Is a branch with a posterior of 0.8 true 80% of the time?",
        f"With {genes} genes it is true {span(likely.value, 0)}% of the time, depending on the "
        "panel and the line. Above the dashed line posteriors are cautious, and below it too bold.",
    )
