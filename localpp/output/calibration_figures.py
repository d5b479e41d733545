"""Lengths before and after calibration, and the sources of discordance along the tree."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import FormatStrFormatter

from localpp.output.drawing.marks import MISFIT_SENTENCE, marks_of
from localpp.output.drawing.style import ALARM, COLOURS, Picture
from localpp.output.drawing.tree import Drawing
from localpp.output.drawing.view import View
from localpp.scoring.columns import CALIBRATED_LENGTH
from localpp.scoring.notes import LOWER_BOUND
from localpp.scoring.table import BranchTable

_SHORTEST_DRAWN = 0.005


def lengths_figure(table: BranchTable) -> Figure:
    figure = Picture(figsize=(5.6, 4.6), layout="constrained")
    axes = figure.add_subplot(xscale="log", yscale="log")
    before = np.maximum(table["length"], _SHORTEST_DRAWN)
    after, low, high = (np.maximum(table[n], _SHORTEST_DRAWN) for n in CALIBRATED_LENGTH.names)
    is_bound, shown = table.has_note(LOWER_BOUND), table.has_values
    axes.vlines(before[shown], low[shown], high[shown], color=COLOURS[0], alpha=0.35, lw=1)
    for chosen, marker, label in (
        (shown & ~is_bound, "o", "a branch, with its 95% interval"),
        (shown & is_bound, "^", "discordance bounds it only from below"),
    ):
        if chosen.any():
            axes.plot(before[chosen], after[chosen], marker, color=COLOURS[0], ms=4, label=label)
    ends = [before[shown].min(initial=0.1), before[shown].max(initial=0.1)]
    axes.plot(ends, ends, color="#777777", ls="--", lw=1, label="no change")
    axes.set(xlabel="Length before (coalescent units)", ylabel="Calibrated length")
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter(FormatStrFormatter("%g"))
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(frameon=False, fontsize=8, loc="lower right")
    if table.is_misfit:
        figure.suptitle(MISFIT_SENTENCE, color=ALARM, fontsize=8.5, weight="bold")
    return figure


def discordance_figure(table: BranchTable) -> Figure:
    ils, error = table["discordance_ils"], table["discordance_error"]
    names = ("differ by the coalescent", "differ by gene tree error", "agree")
    shares = np.column_stack([ils, error, 1 - ils - error])
    pies: list[list[float]] = [[] if np.isnan(own).any() else own.tolist() for own in shares]
    view = View()
    marks = marks_of(table, view)._replace(pies=pies, pie_names=names, pie_subject="Quartets that")
    return Drawing(table, view, marks).whole()
