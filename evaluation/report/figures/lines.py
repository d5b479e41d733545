"""Panels of a few lines each, with intervals and the paper's values, from one tidy table.

The table has a row for each point: `panel`, `series`, `x` and `value`, and optionally `measure`
(a row of panels for each), `ci_low`, `ci_high` and `paper`.
"""

import math
import textwrap
from collections.abc import Callable
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, LogLocator, NullLocator
from matplotlib.transforms import offset_copy

from evaluation.report.figures.results import Results
from evaluation.report.figures.style import Drawing, add_legend, new_figure, series_styles
from localpp.base.errors import counted

COLUMNS = ["measure", "panel", "series", "x", "value", "ci_low", "ci_high", "paper"]
_PANEL_HEIGHT = 1.55
_FEWEST_FOR_INTERVALS = 5  # replicates; an interval from two spans 25 standard errors
_PAPER_MARK: dict[str, Any] = {
    "marker": "X",
    "ms": 5.5,
    "mec": "black",
    "mew": 0.5,
    "ls": "",
    "zorder": 5,
}
_PLAIN_NUMBERS = FuncFormatter(lambda value, _: f"{value:g}".replace("e+0", "e"))


class Axes(NamedTuple):
    x: str
    y: str = ""  # unless the table has several measures, which then name their rows
    log_x: bool = False
    log_y: bool = False
    ticks_at_data: bool = False
    marks: Literal["curves", "joined points", "points"] = "joined points"
    diagonal: str = ""  # the legend's name for the line y = x, if it is wanted
    finish: Callable[[Any], object] = lambda _: None  # applied to each panel


def _draw_series(panel: Any, points: pd.DataFrame, style: dict[str, Any], axes: Axes) -> Any:
    marked, points = points.dropna(subset="paper"), points.dropna(subset="value")
    is_curve = axes.marks == "curves"
    x, colour = points.x.to_numpy(float), style["color"]
    low, high = points.ci_low.to_numpy(float), points.ci_high.to_numpy(float)
    if is_curve:
        panel.fill_between(x, low, high, color=colour, alpha=0.18, lw=0)
    else:
        panel.vlines(x, low, high, color=colour, lw=1)
    (paper,) = panel.plot(marked.x, marked.paper, color=colour, **_PAPER_MARK)
    if not is_curve:  # beside our point, which it would hide
        paper.set_transform(offset_copy(panel.transData, panel.figure, x=5, units="points"))
    look: dict[str, dict[str, Any]] = {
        "curves": {"marker": ""},
        "joined points": {"ms": 3.5},
        "points": {"ms": 5, "ls": ""},
    }
    return panel.plot(x, points.value, lw=1.3, mew=0, **style | look[axes.marks])[0]


def _scale(panel: Any, x_values: pd.Series, axes: Axes, categories: list[str]) -> None:
    for axis, is_log, name in ((panel.xaxis, axes.log_x, "x"), (panel.yaxis, axes.log_y, "y")):
        if is_log:
            panel.set(**{f"{name}scale": "log"})
            if name == "x" and x_values.max() < 20 * x_values.min():
                axis.set_major_locator(LogLocator(subs=(1, 2, 5)))
            axis.set_major_formatter(_PLAIN_NUMBERS)
            axis.set_minor_locator(NullLocator())
        else:
            panel.locator_params(axis=name, nbins=4)
    if categories:
        panel.set_xticks(range(len(categories)), [textwrap.fill(name, 10) for name in categories])
        panel.set_xlim(-0.5, len(categories) - 0.5)
    elif axes.ticks_at_data and x_values.nunique() <= 5:
        panel.set_xticks(np.unique(x_values))
        panel.margins(x=0.18)
    axes.finish(panel)


def _draw_lines(table: pd.DataFrame, axes: Axes) -> Figure:
    """`x` may be text. Panels wrap at three across, or two if there are four."""
    if table.value.isna().all():
        figure, grid = new_figure(1, 1, 1)
        grid[0, 0].set_axis_off()
        figure.text(0.5, 0.5, "This run has nothing to draw here.", ha="center")
        return figure
    categories = [] if pd.api.types.is_numeric_dtype(table.x) else list(table.x.unique())
    if categories:
        table = table.assign(x=table.x.map(categories.index))
    measures, titles = list(table.measure.unique()), list(table.panel.unique())
    across = 1 if len(categories) > 3 else 2 if len(titles) == 4 else min(len(titles), 3)
    bands = math.ceil(len(titles) / across)
    rows = bands * len(measures)
    height = 0.5 + rows * (_PANEL_HEIGHT if across > 1 or rows > 1 else 2.3)
    figure, grid = new_figure(rows, across, height, sharex=True)
    styles, handles = series_styles(table.series.unique()), {}
    for number, measure in enumerate(measures):
        panels = grid[number :: len(measures)].ravel()
        for panel, title in zip(panels, titles, strict=False):
            own = table[(table.measure == measure) & (table.panel == title)]
            for name, points in own.groupby("series", sort=False):
                handles[name] = _draw_series(panel, points, styles[name], axes)
            if panel is not panels[0]:
                panel.sharey(panels[0])
                panel.tick_params(labelleft=panel.get_subplotspec().is_first_col())
            if not number:
                panel.set_title(textwrap.fill(title, 60 // across))
        for panel in panels[: len(titles)]:
            _scale(panel, table.x, axes, categories)
            panel.autoscale_view()
        if measure.endswith("(%)") and panels[0].get_ylim()[1] > 100:
            bottom = min(panels[0].get_ylim()[0], 99)
            panels[0].set_ylim(bottom, 100 + 0.04 * (100 - bottom))
        for panel in panels[len(titles) :]:
            panel.set_axis_off()
        for panel in panels[::across] if len(measures) > 1 else ():
            panel.set_ylabel(textwrap.fill(measure, 20))
    handles = {name: handles[name] for name in styles if name} if len(styles) > 1 else {}
    if axes.diagonal:
        ends = [table.x.min(), table.x.max()]
        for panel in (panel for panel in grid.flat if panel.axison):
            handles[axes.diagonal] = panel.plot(ends, ends, color="#999999", lw=0.8, ls="--")[0]
    if table.paper.notna().any():
        handles["The paper"] = Line2D([], [], color="white", **_PAPER_MARK)
    figure.supxlabel(axes.x)
    if len(measures) == 1:
        figure.supylabel(textwrap.fill(measures[0], int(13 * height)), ha="left", ma="center")
    add_legend(figure, handles)
    return figure


def drawing(
    table: pd.DataFrame, axes: Axes, question: str, answer: str, has_intervals: bool = True
) -> Drawing:
    """Intervals that are not drawn are still in its table."""
    points = table.reset_index(drop=True).reindex(columns=COLUMNS)
    points["measure"] = points.measure.astype(object).fillna(axes.y)
    drawn = points if has_intervals else points.assign(ci_low=np.nan, ci_high=np.nan)
    return Drawing(_draw_lines(drawn, axes), points, question, answer)


def estimates(
    results: Results, table: pd.DataFrame, axes: Axes, question: str, answer: str
) -> Drawing:
    """Of measures with 95% intervals. The caption gets a word on those, and on the data."""
    has_intervals = results.replicates >= _FEWEST_FOR_INTERVALS
    intervals = (
        f"{'Bands' if axes.marks == 'curves' else 'Bars'} are 95% intervals."
        if has_intervals
        else f"With {counted(results.replicates, 'replicate')}, intervals are too wide to draw."
    )
    return drawing(table, axes, question, f"{answer} {intervals} {results.source}", has_intervals)
