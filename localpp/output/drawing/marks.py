"""What stands on the branches of a figure, and the words that explain it."""

from collections.abc import Mapping, Sequence
from types import MappingProxyType
from typing import NamedTuple

from localpp.base.errors import InputError, listing
from localpp.output.drawing.style import HIGHLIGHTS
from localpp.output.drawing.view import View, cell_text
from localpp.scoring import notes
from localpp.scoring.columns import CAPTIONS, SUPPORT
from localpp.scoring.table import BranchTable

UNIT_NAMES = {
    "coalescent": "coalescent units",
    "calibrated": "coalescent units, calibrated",
    "substitutions": "substitutions a site",
    "unknown": "in the units of the tree's file",
}
PIE_NAMES = ("the branch (q1)", "one alternative (q2)", "the other (q3)")
ARBITRARY_ROOT = "The root is arbitrary: no outgroup was named."
MISFIT_SENTENCE = f"{notes.MISFIT_WARNING.capitalize()}."
BOUND_SENTENCE = "An arrowhead marks a length that the genes bound only from below."
INTERVAL_SENTENCE = "Bars are 95% intervals of length, cut off at the names."
# Bounds and a misfit are drawn otherwise, and error alone marks many branches as asymmetric.
FOOTNOTES = {
    "*": notes.FEW,
    "†": notes.LESS_PROBABLE,
    "‡": notes.OUTVOTED,
    "#": notes.ASYMMETRIC,
    "§": notes.UNINFORMED,
    "¶": notes.BESIDE_POLYTOMY,
}
_CAPTIONS = CAPTIONS | {"branch": "branch ids"}


class Marks(NamedTuple):
    """Each sequence has an entry for each row of the table."""

    labels: Sequence[str]
    caption: str
    pies: Sequence[Sequence[float]]  # three shares, or none
    pie_names: Sequence[str] = PIE_NAMES
    pie_subject: str = "Quartets for"  # what the names complete
    highlights: Mapping[int, str] = MappingProxyType({})  # keys of HIGHLIGHTS


def footnote_signs(table: BranchTable) -> list[str]:
    """For each row, the keys of `FOOTNOTES` that apply to it."""
    marked = {sign: table.has_note(note) for sign, note in FOOTNOTES.items()}
    return ["".join(sign for sign in marked if marked[sign][row]) for row in range(len(table.ids))]


def marks_of(table: BranchTable, view: View) -> Marks:
    columns, rows = view.label_columns(table), range(len(table.ids))
    omits_ones = view.label is None and columns == [SUPPORT]

    def label(row: int) -> str:
        cells = [cell_text(table.cell(column, row), column) for column in columns]
        if not any(cells) or (omits_ones and cells == ["1.00"]):
            return ""
        return "/".join(cell or "-" for cell in cells)

    meanings = " / ".join(_CAPTIONS.get(column, column) for column in columns)
    caption = f"Labels are {meanings}{', unless they round to 1' if omits_ones else ''}."
    shares: list[list[float]] = table.triple("q").tolist()
    pies = [own if view.pies and sum(own) > 0 else [] for own in shares]
    return Marks(list(map(label, rows)), caption if columns else "", pies)


def own_marks(
    table: BranchTable,
    view: View,
    texts: Mapping[str, str] | None,
    rings: Mapping[str, str],
    caption: str | None,
) -> Marks:
    """The usual ones, but for what a user gives by branch id."""
    marks, row_of = marks_of(table, view), {name: row for row, name in enumerate(table.ids)}
    if unknown := sorted({*(texts or ()), *rings} - set(row_of)):
        raise InputError(f"the tree has no branch {listing(unknown)}")
    if not set(rings.values()) <= set(HIGHLIGHTS):
        raise InputError(f"a ring must be one of {', '.join(HIGHLIGHTS)}")
    if texts is not None:
        marks = marks._replace(labels=[texts.get(name, "") for name in table.ids], caption="")
    highlights = {row_of[name]: ring for name, ring in rings.items()}
    return marks._replace(highlights=highlights, caption=caption or marks.caption)
