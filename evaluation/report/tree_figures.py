"""Figures about branch lengths and discordance: the paper's 4, 6 and 8."""

from itertools import product

import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.figure import Figure
from scipy.interpolate import BSpline

from evaluation.measure.metrics import NEAR_POLYTOMY
from evaluation.report.canvas import finish, grid, label_edges, panel_title, provenance
from evaluation.settings.experiment import DEFAULT, TRUE, Experiment
from localpp.toolkit import Array

_SEGMENTS = 16
_MOST_POINTS = 5000
_METHODS = {"map": "MAP", "ml": "ML", "mpest": "MP-EST"}


def smoothed(x: Array, y: Array) -> tuple[Array, Array]:
    """An additive model with one term: a penalised cubic spline (Eilers and Marx 1996).

    Generalised cross-validation chooses the penalty. The sparse left tail is fitted but not drawn.
    """
    # On a fixed tree every replicate repeats the same branches, which count once.
    x, branch = np.unique(x, return_inverse=True)
    y = np.bincount(branch, y) / np.bincount(branch)
    if len(x) < 5:
        return np.empty(0), np.empty(0)
    step = (np.ptp(x) + 2e-6) / _SEGMENTS
    knots = x.min() - 1e-6 + step * np.arange(-3, _SEGMENTS + 4)
    basis = BSpline.design_matrix(x, knots, 3)
    gram, bends = (basis.T @ basis).toarray(), np.diff(np.eye(basis.shape[1]), 2, axis=0)

    def fitted(penalty: float) -> tuple[float, Array]:
        inverse = np.linalg.inv(gram + penalty * bends.T @ bends)
        weights = inverse @ (basis.T @ y)
        freedom = len(x) - np.trace(inverse @ gram)
        return np.sum((y - basis @ weights) ** 2) / freedom**2, weights

    _, weights = min(map(fitted, np.logspace(0, 6, 13)), key=lambda fit: fit[0])
    along = np.linspace(np.quantile(x, 0.005), x.max(), 100)
    return along, BSpline(knots, weights, 3)(along)


def length_scatter(branches: pd.DataFrame, design: Experiment) -> Figure:
    is_shown = (branches.species_tree == TRUE) & (branches.true_length > NEAR_POLYTOMY)
    branches = branches[is_shown & (branches.length > 0)]
    scorings = [n for n, s in design.scoring.items() if n == DEFAULT or s.length != "map"]
    rows = list(product(design.all_conditions, scorings))
    columns = list(product(design.treatments, sorted(design.genes)))
    figure, axes = grid(len(rows), len(columns), (2.1, 2.3), sharex="row", sharey="row")
    groups = dict(
        list(branches.groupby(["condition", "scoring", "gene_trees", "genes"], observed=True))
    )
    for panel, (row, column) in zip(axes.flat, product(rows, columns), strict=True):
        panel.set_title(f"{column[0]} gene trees\n{column[1]} genes")
        if (*row, *column) not in groups:
            continue
        x, y = np.log10(groups[(*row, *column)][["true_length", "length"]].to_numpy()).T
        step = -(-len(x) // _MOST_POINTS)
        dots = {"s": 4, "alpha": 0.25, "linewidth": 0, "color": "#444444", "rasterized": True}
        sns.scatterplot(x=x[::step], y=y[::step], ax=panel, **dots)
        panel.axline((0, 0), slope=1, color="#d55e00", lw=0.8, label="estimate = truth")
        panel.plot(*smoothed(x, y), color="#0072b2", lw=1.6, label="smoothed fit")
    for panels in axes:
        panels[0].set_xlim(left=max(panels[0].get_xlim()[0], -3.2))
        panels[0].set_ylim(bottom=max(panels[0].get_ylim()[0], -3.2))
    names = [
        panel_title(condition, _METHODS[design.scoring[name].length]) for condition, name in rows
    ]
    label_edges(axes, "log10 true length", [f"{name}\nlog10 estimate" for name in names])
    return finish(figure, "Branch lengths in coalescent units", provenance(branches))


def discordance_densities(distances: pd.DataFrame, design: Experiment) -> Figure:
    columns = list(dict.fromkeys(distances[distances.metric == "bootstrap_discordance"].gene_trees))
    figure, axes = grid(len(design.all_conditions), len(columns), sharex=True, sharey=True)
    for panel, (condition, name) in zip(
        axes.flat, product(design.all_conditions, columns), strict=True
    ):
        own = distances[distances.condition == condition]
        for label, trees, metric in (
            ("true gene trees", TRUE, "discordance"),
            ("estimated", name, "discordance"),
            ("bootstrap", name, "bootstrap_discordance"),
        ):
            rows = own[(own.gene_trees == trees) & (own.metric == metric)]
            counts = rows.groupby("distance").trees.sum()
            x, y = 100 * counts.index, 100 * counts.to_numpy() / counts.sum()
            sns.lineplot(x=x, y=y, label=label, ax=panel)
            panel.fill_between(x, y, alpha=0.15, color=panel.lines[-1].get_color())
        panel.set_title(panel_title(condition, name))
    label_edges(axes, "RF distance to the species tree (%)", "Gene trees (%)")
    return finish(figure, "Discordance with the true species tree", provenance(distances))
