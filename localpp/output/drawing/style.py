"""What all figures share: colours and type, and how they are saved."""

import io
import math
import os
import re
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

from matplotlib import font_manager, rc_context
from matplotlib.axes import Axes
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure
from matplotlib.textpath import text_to_path

from localpp.base.errors import log

# Okabe and Ito's colours, which readers with any common colour blindness can tell apart.
COLOURS = ("#0072b2", "#e69f00", "#c8c8c8")
HIGHLIGHTS = {"rises": "#009e73", "falls": "#d55e00"}
ALARM = "#b3261e"
SMALLEST_TYPE = 6  # points, which journals ask for
POINTS_A_MILLIMETRE = 72 / 25.4
PRINT_DOTS, SCREEN_DOTS = 300, 150  # an inch
_REGULAR = range(300, 501)  # weights of type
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


@cache
def _letters_in(font_file: str) -> frozenset[int]:
    return frozenset(font_manager.get_font(font_file).get_charmap())


@cache
def _font_with(letter: str) -> str | None:
    """The name of an installed font that has it, such as a Chinese one."""
    installed = sorted(
        (font for font in font_manager.fontManager.ttflist if "Last" not in font.name),  # boxes
        key=lambda font: (font.name not in _fonts(), "Sans" not in font.name, font.name),
    )
    regular = (font for font in installed if font.style == "normal" and font.weight in _REGULAR)
    return next((font.name for font in regular if ord(letter) in _letters_in(font.fname)), None)


def _fonts_for(text: str) -> list[str]:
    found = (_font_with(letter) for letter in text if not letter.isascii())
    return list(dict.fromkeys([*_fonts()[:-1], *filter(None, found), _fonts()[-1]]))


def warn_of_missing_letters(names: Iterable[str]) -> None:
    if all(letter.isascii() or _font_with(letter) for name in names for letter in name):
        return
    log.warning(
        "no font that Matplotlib knows has all the letters of the names, so a PDF or PNG shows "
        "boxes for some. An .svg or .html uses its reader's fonts, and --rename gives other names"
    )


def text_width(text: str, size: float, is_italic: bool = False) -> float:
    return size * sum(_letter_width(letter, is_italic) for letter in _CONTROL.sub(" ", text))


@cache
def _letter_width(letter: str, is_italic: bool) -> float:
    if not letter.isascii() and not _font_with(letter):
        return 1  # as wide as a Chinese letter
    font = font_manager.FontProperties(
        family=_fonts_for(letter), style="italic" if is_italic else "normal", size=100
    )
    between, without = (
        text_to_path.get_text_width_height_descent(text, font, ismath=False)[0]
        for text in (f"|{letter}|", "||")
    )
    return float(between - without) / 100


def write(axes: Axes, x: float, y: float, text: str, size: float, **look: Any) -> None:
    """From the left, and centred on `y`. A dollar sign stays one."""
    text = _CONTROL.sub(" ", text)
    look = {"va": "center_baseline", "family": _fonts_for(text), "color": "black"} | look
    axes.text(x, y, text, fontsize=size, parse_math=False, usetex=False, **look)


def dots_per_inch(figure: Figure, most: int) -> float:
    width, height = figure.get_size_inches()
    return float(min(most, _MOST_PIXELS / max(width, height), math.sqrt(1e8 / (width * height))))


@contextmanager
def _saving() -> Iterator[None]:
    with rc_context(_SAVING), warnings.catch_warnings():
        # `warn_of_missing_letters` says it once, and not for each letter.
        warnings.filterwarnings("ignore", "Glyph .* missing from|Matplotlib currently does not")
        yield


class Picture(Figure):
    """A notebook shows it without pyplot, and its text stays text however it is saved."""

    def savefig(self, *arguments: Any, **keywords: Any) -> None:
        with _saving():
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


def later_pages(path: str | os.PathLike[str], pages: int) -> list[Path]:
    """What is left of an earlier figure of this name that had more pages."""
    found: list[Path] = []
    while len(paths := page_paths(path, pages + len(found) + 1)) > 1 and paths[-1].is_file():
        with paths[-1].open("rb") as file:
            if b"Matplotlib" not in file.read(2000):  # it signs its files; this is someone else's
                break
        found.append(paths[-1])
    return found


def rendered(pages: Sequence[Figure], suffix: str) -> list[bytes]:
    """The files of `page_paths`. Matplotlib cannot give up a PDF cleanly, so it gets no disk."""
    files = [io.BytesIO() for _ in (pages[:1] if suffix == ".pdf" else pages)]
    with _saving():
        if suffix == ".pdf":
            with PdfPages(files[0]) as document:
                for page in pages:
                    document.savefig(page)
        else:
            for page, file in zip(pages, files, strict=True):
                page.savefig(file, format=suffix[1:], dpi=dots_per_inch(page, PRINT_DOTS))
    return [file.getvalue() for file in files]
