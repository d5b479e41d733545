"""Figures about support: the paper's 2, 3 and 5, and the reliability diagram."""

from itertools import product

import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.figure import Figure

from evaluation.report.canvas import finish, grid, label_edges, palette, panel_title, provenance
from evaluation.settings.experiment import DEFAULT, TRUE, Experiment
from localpp import local_posterior


def posterior_curves() -> Figure:
    figure, axes = grid(1, 4, (2.3, 2.5), sharex=True, sharey=True)
    share = np.linspace(0.25, 0.75, 400)
    for panel, genes in zip(axes[0], (10, 50, 200, 1000), strict=True):
        for larger, label in ((0.5, "equal"), (0.75, "one has 3/4 of the rest")):
            shares = np.column_stack([share, (1 - share) * larger, (1 - share) * (1 - larger)])
            posterior = local_posterior(genes * shares)[:, 0]
            sns.lineplot(x=share, y=posterior, label=f"alternatives: {label}", ax=panel)
        panel.set_title(f"{genes} genes")
    label_edges(axes, "Quartet support", "Local posterior")
    return finish(figure, "The posterior of a branch", "Theory at λ = 0.5; no error model.")


def accuracy_curves(roc: pd.DataFrame, design: Experiment) -> Figure:
    columns = list(product(design.all_conditions, design.gene_trees or [TRUE]))
    figure, axes = grid(3, len(columns), sharex="row", sharey="row")
    roc = roc[roc.scoring == DEFAULT]
    for panels, (condition, name) in zip(axes.T, columns, strict=True):
        is_shown = roc.gene_trees.isin([TRUE, name]) & roc.inferred_from.isin([TRUE, name])
        rows = roc[is_shown & (roc.condition == condition)].rename(
            columns={"species_tree": "Species tree", "genes": "Genes"}
        )
        rows["Gene trees"] = np.where(rows.gene_trees == TRUE, "true trees", "estimated")
        widths = dict(
            zip(sorted(design.genes)[::-1], np.linspace(1.9, 0.6, len(design.genes)), strict=True)
        )
        strict = rows[rows.threshold >= 0.9]
        for panel, data, x, y in zip(
            panels,
            (strict, strict, rows),
            ("threshold", "threshold", "fpr"),
            ("precision", "recall", "recall"),
            strict=True,
        ):
            sns.lineplot(
                data,
                x=x,
                y=y,
                hue="Species tree",
                palette=palette(design.species_trees),
                style="Gene trees",
                dashes={"estimated": "", "true trees": (1, 1.5)},
                size="Genes",
                sizes=widths,
                estimator=None,
                sort=False,
                ax=panel,
            )
        panels[0].set_title(panel_title(condition, "" if len(design.gene_trees) < 2 else name))
        panels[2].set_xlim(-0.5, 40)
    label_edges(axes, "False positive rate (%)", ["Precision (%)", "Recall (%)", "Recall (%)"])
    for panel in axes[:2].flat:
        panel.set_xlabel("Posterior threshold")
    return finish(figure, "Precision, recall and ROC of local posteriors", provenance(roc))


def bootstrap_roc(roc: pd.DataFrame, design: Experiment) -> Figure:
    names = {name: name for name, s in design.scoring.items() if s.needs_bootstrap}
    names = {DEFAULT: "local posterior"} | names
    method = next((m for m in design.species_trees if m != TRUE), TRUE)
    roc = roc[(roc.species_tree == method) & (roc.genes == max(design.genes))]
    columns = list(dict.fromkeys(roc[roc.scoring.isin(list(names)[1:])].gene_trees))
    figure, axes = grid(len(design.all_conditions), len(columns), sharex=True, sharey=True)
    for panel, (condition, name) in zip(
        axes.flat, product(design.all_conditions, columns), strict=True
    ):
        for scoring, colour in palette(names).items():
            rows = roc[(roc.condition == condition) & (roc.gene_trees == name)]
            rows = rows[(rows.scoring == scoring) & (rows.threshold > 0)]
            style = {"color": colour, "marker": ".", "mew": 0, "label": names[scoring]}
            sns.lineplot(rows, x="fpr", y="recall", estimator=None, sort=False, ax=panel, **style)
        panel.set_title(panel_title(condition, name))
    label_edges(axes, "False positive rate (%)", "Recall (%)")
    title = f"ROC of posteriors and of multi-locus bootstrapping, on the {method} species tree"
    return finish(figure, title, provenance(roc))


def reliability_diagram(bins: pd.DataFrame, design: Experiment) -> Figure:
    genes = min(design.genes)  # few genes leave the most branches in doubt
    bins = bins[(bins.scoring == DEFAULT) & (bins.genes == genes)]
    panels = list(product(design.species_trees, design.all_conditions))
    figure, axes = grid(
        len(design.species_trees), len(design.all_conditions), sharex=True, sharey=True
    )
    for panel, (method, condition) in zip(axes.flat, panels, strict=True):
        panel.plot([0, 100], [0, 100], color="#999999", lw=0.8, ls="--")
        own = bins[(bins.species_tree == method) & (bins.condition == condition)]
        for name, colour in palette(design.treatments).items():
            rows = own[own.gene_trees == name]
            if rows.empty:
                continue
            rows = rows[rows.inferred_from == rows.inferred_from.iloc[0]]
            style = {"color": colour, "marker": "o", "label": f"{name} gene trees"}
            sns.lineplot(rows, x="support", y="value", ax=panel, **style)
            panel.fill_between(rows.support, rows.ci_low, rows.ci_high, color=colour, alpha=0.15)
        panel.set_title(panel_title(condition, f"{method} species tree"))
    label_edges(axes, "Mean posterior (%)", "Candidates that are true (%)")
    return finish(figure, f"Reliability of posteriors from {genes} genes", provenance(bins))
