"""Panels of dots with intervals, a row for each setting, from the table that `lines.py` takes."""

import textwrap

import pandas as pd
from matplotlib.figure import Figure

from evaluation.report.figures.style import add_legend, new_figure, series_styles


def draw_dots(table: pd.DataFrame, are_changes: bool) -> Figure:
    """`x` names a dot's row. There is a column of panels for each `measure`."""
    measures, titles = list(table.measure.unique()), list(table.panel.unique())
    places = {name: place for place, name in enumerate(table.x.unique())}
    styles, handles = series_styles(table.series.unique()), {}
    height = 0.7 + len(titles) * (0.35 + len(places) * (0.2 + 0.05 * len(styles)))
    figure, grid = new_figure(len(titles), len(measures), height, sharex="col", sharey=True)
    for panels, title in zip(grid, titles, strict=True):
        for panel, measure in zip(panels, measures, strict=True):
            own = table[(table.panel == title) & (table.measure == measure)]
            for order, (name, style) in enumerate(styles.items()):
                dots = own[own.series == name]
                shift = (order - (len(styles) - 1) / 2) * 0.6 / len(styles)
                y = [places[row] + shift for row in dots.x]
                panel.hlines(y, dots.ci_low, dots.ci_high, color=style["color"], lw=1)
                (handles[name],) = panel.plot(dots.value, y, ls="", ms=3.5, mew=0, **style)
            if are_changes:
                panel.axvline(0, color="#777777", lw=0.8)
            panel.set_yticks(range(len(places)), [textwrap.fill(row, 22) for row in places])
            panel.set_ylim(len(places) - 0.5, -0.5)
            panel.locator_params(axis="x", nbins=2)
        panels[len(panels) // 2].set_title(title)
    for panel, measure in zip(grid[-1], measures, strict=True):
        label = f"Change in {measure.lower()}".replace("%", "points") if are_changes else measure
        panel.set_xlabel(textwrap.fill(label, 15))
    add_legend(figure, handles if len(handles) > 1 else {})
    return figure
