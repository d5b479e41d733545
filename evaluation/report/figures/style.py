"""What all figures share: their size and type, a colour for each thing, and how they are saved."""

import math
import re
from collections.abc import Iterable
from itertools import cycle
from pathlib import Path
from typing import Any, NamedTuple

import matplotlib as mpl
import pandas as pd
import seaborn as sns
from matplotlib.figure import Figure

from evaluation.report.wording import ESTIMATED_GENES, TRUE_GENES
from evaluation.storage.records import write_table, write_text

# Inches. Shrunk to a journal's column of 85 mm, the type is still 6 points.
WIDTH = 5.0
_POINTS = 9
_LETTERS_ACROSS = 72
# Okabe and Ito's colours, which readers with any common colour blindness can tell apart.
_BLUE, _ORANGE, _GREEN, _PINK = "#0072b2", "#e69f00", "#009e73", "#cc79a7"
_RED, _SKY, _GREY = "#d55e00", "#56b4e9", "#555555"
_FIXED_COLOURS = {
    TRUE_GENES: _GREY,
    ESTIMATED_GENES: _RED,
    "Bootstrap gene trees": _ORANGE,
    "Multi-locus bootstrap": _ORANGE,
    **dict.fromkeys(("Local posterior", "localpp", "quartet"), _BLUE),
    "MP-EST": _PINK,
    "Low ILS": _SKY,
    "Medium ILS": _GREEN,
    "High ILS": _PINK,
}
# A quantity's shade follows from its size, between these two on a log scale.
_RAMPS = {"genes": ("YlGnBu", 8, 1000), "sites": ("YlOrRd", 100, 1500)}
_MARKERS = "os^Dv<>P"


class Drawing(NamedTuple):
    figure: Figure
    table: pd.DataFrame
    question: str
    answer: str  # with what a reader needs to check it against the figure

    def save(self, picture: Path, vector_copy: Path, source: Path, caption: Path) -> None:
        self.figure.savefig(picture, dpi=220, metadata={"Software": None})
        self.figure.savefig(vector_copy, metadata={"CreationDate": None})
        write_table(self.table, source)
        write_text(f"{self.question}\n{self.answer}\n", caption)


def new_figure(rows: int, columns: int, height: float, **sharing: Any) -> tuple[Figure, Any]:
    sizes = ("font.size", "axes.labelsize", "axes.titlesize", "legend.fontsize")
    settings = {
        **dict.fromkeys(
            (*sizes, "figure.labelsize", "xtick.labelsize", "ytick.labelsize"), _POINTS
        ),
        "grid.color": "#ececec",
        "axes.grid": True,
        "axes.spines.top": False,
        "axes.spines.right": False,
        "pdf.fonttype": 42,
        "text.parse_math": False,
    }
    sns.set_theme("paper", "ticks", rc=settings)
    figure = Figure(figsize=(WIDTH, height), layout="constrained")
    return figure, figure.subplots(rows, columns, squeeze=False, **sharing)


def _own_colour(name: str) -> Any:
    if found := re.fullmatch(r"(\d+) (genes|sites)", name):
        ramp, least, most = _RAMPS[found[2]]
        share = math.log(int(found[1]) / least) / math.log(most / least)
        return mpl.colormaps[ramp](min(max(share, 0.25), 1.0))
    return _FIXED_COLOURS.get(name)


def series_styles(names: Iterable[str]) -> dict[str, dict[str, Any]]:
    """A colour and a marker for each. Things without a colour of their own take those left."""
    colours = {name: _own_colour(name) for name in names}
    palette = (_GREEN, _ORANGE, _PINK, _SKY, _RED, _BLUE, "#000000")
    spare = cycle([colour for colour in palette if colour not in colours.values()] or palette)
    return {
        name: {"color": colour or next(spare), "marker": marker}
        for (name, colour), marker in zip(colours.items(), cycle(_MARKERS))
    }


def add_legend(figure: Figure, handles: dict[str, Any]) -> None:
    """Above the panels, in as few rows as fit."""
    if not handles:
        return
    widths = [len(name) + 7 for name in handles]  # in letters, with the key and the gap
    fit = len(widths) if sum(widths) <= _LETTERS_ACROSS else _LETTERS_ACROSS // max(widths)
    rows = math.ceil(len(handles) / max(1, fit))
    figure.legend(
        list(handles.values()),
        list(handles),
        loc="outside upper center",
        ncols=math.ceil(len(handles) / rows),
        frameon=False,
        columnspacing=1.2,
        handlelength=1.6,
    )
    figure.set_figheight(figure.get_figheight() + 0.2 * rows)
