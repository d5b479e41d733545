"""What stands on the branches of a figure, and the words that explain it."""

from collections.abc import Mapping, Sequence
from types import MappingProxyType
from typing import NamedTuple

from localpp.output.annotated import AnnotatedTree
from localpp.output.drawing.view import View, spelt

UNIT_NAMES = {
    "coalescent": "coalescent units",
    "calibrated": "coalescent units, calibrated",
    "substitutions": "substitutions a site",
    "unknown": "in the units of the tree's file",
}
PIE_NAMES = ("the branch (q1)", "one alternative (q2)", "the other (q3)")
ARBITRARY_ROOT = "The root is arbitrary: no outgroup was named."
_MEANINGS = {
    "pp1": "local posteriors",
    "q1": "shares of quartets",
    "gcf": "gene concordance factors (%)",
    "bootstrap": "bootstrap percentages",
    "branch": "branch ids",
    "label": "the tree's own labels",
}


class Marks(NamedTuple):
    """Each sequence has an entry for each row of the table."""

    labels: Sequence[str]
    caption: str
    pies: Sequence[Sequence[float]]  # three shares, or none
    pie_names: Sequence[str] = PIE_NAMES
    pie_subject: str = "Quartets for"  # what the names complete
    highlights: Mapping[int, str] = MappingProxyType({})  # keys of HIGHLIGHTS


def marks_of(shown: AnnotatedTree, view: View) -> Marks:
    columns, rows = view.label_columns(shown), range(len(shown.ids))
    omits_ones = view.label is None and columns == ["pp1"]

    def label(row: int) -> str:
        cells = [spelt(shown.cell(column, row), column) for column in columns]
        if not any(cells) or (omits_ones and cells == ["1.00"]):
            return ""
        return "/".join(cell or "-" for cell in cells)

    meanings = " / ".join(_MEANINGS.get(column, column) for column in columns)
    caption = f"Labels are {meanings}{', unless they round to 1' if omits_ones else ''}."
    pies = [shown.triple("q", row) if view.pies else [] for row in rows]
    pies = [shares if sum(shares) > 0 else [] for shares in pies]
    return Marks(list(map(label, rows)), caption if columns else "", pies)
