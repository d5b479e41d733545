"""What all figures share: style, grids of panels, the legend, and a line saying what made them."""

import textwrap
from collections.abc import Iterable, Sequence
from typing import Any

import pandas as pd
import seaborn as sns
from matplotlib.figure import Figure

from evaluation.settings.config import STAND_IN


def grid(rows: int, columns: int, size: tuple[float, float] = (3, 2.5), **sharing: Any) -> Any:
    """The figure, and its axes by row and column."""
    sns.set_theme("paper", "whitegrid", "colorblind", rc={"grid.color": "#ececec"})
    figure = Figure(figsize=(size[0] * columns + 1.8, size[1] * rows + 0.6), layout="constrained")
    return figure, figure.subplots(rows, columns, squeeze=False, **sharing)


def palette(names: Iterable[Any]) -> dict[Any, Any]:
    distinct = list(dict.fromkeys(names))
    return dict(zip(distinct, sns.color_palette("colorblind", len(distinct)), strict=True))


def panel_title(condition: str, subject: str) -> str:
    """An experiment without conditions has one, `all`, which is not worth naming."""
    return ", ".join(filter(None, (condition * (condition != "all"), subject)))


def provenance(rows: pd.DataFrame) -> str:
    models = [model for model in dict.fromkeys(rows.error_model) if model != "none"]
    trees = [
        f"{name} (not the published tree)" if name == STAND_IN else name
        for name in dict.fromkeys(rows.model_tree)
        if name
    ]
    text = f"Error model: {', '.join(models) or 'none'}."
    return f"{text} Model tree: {', '.join(trees)}." if trees else text


def finish(figure: Figure, title: str, source: str) -> Figure:
    """One legend for all panels, and the title."""
    keys: dict[str, Any] = {}
    for axes in figure.axes:
        handles, labels = axes.get_legend_handles_labels()
        keys |= {label: h for label, h in zip(labels, handles, strict=True) if label not in keys}
        if legend := axes.get_legend():
            legend.remove()
    if keys:
        figure.legend(list(keys.values()), list(keys), loc="outside right center", frameon=False)
    width = int(figure.get_figwidth() * 12)
    text = "\n".join(textwrap.fill(line, width, break_on_hyphens=False) for line in (title, source))
    figure.suptitle(text, x=0.01, ha="left", fontsize=10, parse_math=False)
    return figure


def label_edges(axes: Any, x: str, y: str | Sequence[str]) -> None:
    for panel in axes.flat:
        panel.set(xlabel="", ylabel="")
    for panel in axes[-1]:
        panel.set_xlabel(x)
    for panel, label in zip(axes[:, 0], [y] * len(axes) if isinstance(y, str) else y, strict=True):
        panel.set_ylabel(label)
