"""Figures about branch lengths and discordance: the paper's 4, 6 and 8."""

from itertools import product

import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.figure import Figure
from scipy.interpolate import make_smoothing_spline

from evaluation.measure.metrics import NEAR_POLYTOMY
from evaluation.report.canvas import finish, grid, label_edges, provenance
from evaluation.settings.experiment import DEFAULT, TRUE, Experiment
from localpp.toolkit import Array

_BINS = 30
_MOST_POINTS = 5000


def smoothed(x: Array, y: Array) -> tuple[Array, Array]:
    """A cubic smoothing spline, its penalty chosen by generalised cross-validation.

    That is an additive model with one term. It is fitted to the means of narrow bins of x.
    """
    bins = pd.DataFrame({"x": x, "y": y}).groupby(np.digitize(x, np.histogram_bin_edges(x, _BINS)))
    means, sizes = bins.mean(), bins.size()
    if len(means) < 5:
        return means.x.to_numpy(), means.y.to_numpy()
    spline = make_smoothing_spline(means.x, means.y, sizes / sizes.mean())
    along = np.linspace(np.quantile(x, 0.005), x.max(), 100)
    return along, spline(along)


def length_scatter(branches: pd.DataFrame, design: Experiment) -> Figure:
    is_shown = (branches.species_tree == TRUE) & (branches.true_length > NEAR_POLYTOMY)
    branches = branches[is_shown & (branches.length > 0)]
    scorings = [n for n, s in design.scoring.items() if n == DEFAULT or s.length != "map"]
    rows = list(product(design.conditions, scorings))
    columns = list(product(design.treatments, sorted(design.genes)))
    figure, axes = grid(len(rows), len(columns), (2.1, 2.1), sharex="row", sharey="row")
    groups = dict(
        list(branches.groupby(["condition", "scoring", "gene_trees", "genes"], observed=True))
    )
    for panel, (row, column) in zip(axes.flat, product(rows, columns), strict=True):
        panel.set_title(f"{column[0]} gene trees, {column[1]}")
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
    names = [f"{condition}, {design.scoring[name].length.upper()}" for condition, name in rows]
    label_edges(axes, "log10 true length", [f"{name}\nlog10 estimate" for name in names])
    return finish(figure, "Branch lengths in coalescent units", provenance(branches))


def discordance_densities(distances: pd.DataFrame, design: Experiment) -> Figure:
    columns = list(dict.fromkeys(distances[distances.metric == "bootstrap_discordance"].gene_trees))
    figure, axes = grid(len(design.conditions), len(columns), sharex=True, sharey=True)
    for panel, (condition, name) in zip(
        axes.flat, product(design.conditions, columns), strict=True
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
        panel.set_title(f"{condition}, {name}")
    label_edges(axes, "RF distance to the species tree (%)", "Gene trees (%)")
    return finish(figure, "Discordance with the true species tree", provenance(distances))
