"""What all figures share: colours and type, and how they are saved."""

import io
import math
import os
import re
from collections.abc import Sequence
from contextlib import ExitStack
from functools import cache
from pathlib import Path
from typing import Any

from matplotlib import font_manager, rc_context
from matplotlib.axes import Axes
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure
from matplotlib.textpath import text_to_path

from localpp.base.files import replacing

# Okabe and Ito's colours, which readers with any common colour blindness can tell apart.
COLOURS = ("#0072b2", "#e69f00", "#c8c8c8")
HIGHLIGHTS = {"rises": "#009e73", "falls": "#d55e00"}
ALARM = "#b3261e"
SMALLEST_TYPE = 6  # points, which journals ask for
POINTS_A_MILLIMETRE = 72 / 25.4
PRINT_DOTS, SCREEN_DOTS = 300, 150  # an inch
_MOST_PIXELS = 30_000
_CONTROL = re.compile(r"[\x00-\x1f\x7f]")  # which would leave an SVG that nothing opens
# Text stays text. Hinting would widen it at low resolutions, past the room that was measured.
_SAVING: dict[Any, Any] = {"svg.fonttype": "none", "pdf.fonttype": 42, "text.hinting": "none"}


@cache
def _fonts() -> list[str]:
    """Journals ask for Arial or Helvetica. Matplotlib's own font has the letters that they lack."""
    present = set(font_manager.get_font_names())
    wanted = [name for name in ("Arial", "Helvetica", "Liberation Sans") if name in present]
    return [*wanted[:1], "DejaVu Sans", "sans-serif"]


def text_width(text: str, size: float, is_italic: bool = False) -> float:
    return size * sum(_letter_width(letter, is_italic) for letter in _CONTROL.sub(" ", text))


@cache
def _letter_width(letter: str, is_italic: bool) -> float:
    font = font_manager.FontProperties(
        family=_fonts(), style="italic" if is_italic else "normal", size=100
    )
    between, without = (
        text_to_path.get_text_width_height_descent(text, font, ismath=False)[0]
        for text in (f"|{letter}|", "||")
    )
    return float(between - without) / 100


def write(axes: Axes, x: float, y: float, text: str, size: float, **look: Any) -> None:
    """From the left, and centred on `y`. A dollar sign stays one."""
    look = {"va": "center_baseline", "family": _fonts(), "color": "black"} | look
    axes.text(x, y, _CONTROL.sub(" ", text), fontsize=size, parse_math=False, usetex=False, **look)


def dots_per_inch(figure: Figure, most: int) -> float:
    width, height = figure.get_size_inches()
    return float(min(most, _MOST_PIXELS / max(width, height), math.sqrt(1e8 / (width * height))))


class Picture(Figure):
    """A notebook shows it without pyplot, and its text stays text however it is saved."""

    def savefig(self, *arguments: Any, **keywords: Any) -> None:
        with rc_context(_SAVING):
            super().savefig(*arguments, **keywords)

    def _repr_png_(self) -> bytes:
        image = io.BytesIO()
        self.savefig(image, format="png", dpi=dots_per_inch(self, SCREEN_DOTS))
        return image.getvalue()


def page_paths(path: str | os.PathLike[str], pages: int) -> list[Path]:
    """Only a PDF holds several pages."""
    first = Path(path)
    numbers = () if first.suffix.lower() == ".pdf" else range(2, pages + 1)
    return [first, *(first.with_stem(f"{first.stem}.page{number}") for number in numbers)]


def save(pages: Sequence[Figure], path: str | os.PathLike[str], dots: int = PRINT_DOTS) -> None:
    """No file changes unless all succeed."""
    with ExitStack() as files:
        files.enter_context(rc_context(_SAVING))
        targets = [files.enter_context(replacing(own)) for own in page_paths(path, len(pages))]
        if len(targets) < len(pages):
            with PdfPages(targets[0]) as document:
                for page in pages:
                    document.savefig(page)
            return
        for page, target in zip(pages, targets, strict=True):
            page.savefig(target, dpi=dots_per_inch(page, dots))
