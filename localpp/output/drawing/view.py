"""What the user asks to see of a tree."""

import math
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from difflib import get_close_matches

from localpp.base.errors import InputError
from localpp.scoring.columns import INTERVAL_COLUMNS, LENGTH_COLUMNS, POSTERIORS, SHARES, SUPPORT
from localpp.scoring.table import BranchTable, Cell

Names = str | Sequence[str]
_HOW_TO_GET = {
    "calibrated": "`localpp calibrate -t 2` gives them",
    "substitutions": "`localpp score -t 2 --length-units substitutions` gives them",
    "coalescent": "`localpp score` gives them",
}
_SMALLEST, _LARGEST = 30, 5000  # millimetres; the largest PDF page is 5,080
# Dark enough for text. The first nine are mostly Paul Tol's, for readers with colour blindness.
CLADE_COLOURS = (
    *("#117733", "#aa4499", "#332288", "#cc3311", "#009988", "#997700"),
    *("#882255", "#4477aa", "#cc6677", "#663300", "#667700", "#556677"),
)


def listed(names: Names) -> list[str]:
    return [names] if isinstance(names, str) else list(names)


@dataclass(frozen=True)
class View:
    """`ScoredTree.plot` says what each means."""

    outgroup: Names = ()
    ladderize: bool = False
    italic: bool = False
    rename: Mapping[str, str] | str | os.PathLike[str] | None = None
    subtree: Names = ()
    fold: Mapping[str, Names] = field(default_factory=dict)
    colour: Mapping[str, Names] = field(default_factory=dict)
    label: Names | None = None
    length_units: str | None = None
    cladogram: bool = False
    pies: bool = True
    intervals: bool = False
    width: float | None = None
    height: float | None = None

    def __post_init__(self) -> None:
        for name, size in (("width", self.width), ("height", self.height)):
            if size is not None and not _SMALLEST <= size <= _LARGEST:
                raise InputError(
                    f"the {name} must be from {_SMALLEST} to {_LARGEST:,} millimetres, not {size:g}"
                )
        if len(self.colour) > len(CLADE_COLOURS):
            raise InputError(f"--colour: there are colours for {len(CLADE_COLOURS)} clades at most")

    @property
    def clade_colours(self) -> dict[str, str]:
        return dict(zip(self.colour, CLADE_COLOURS, strict=False))

    def unit(self, table: BranchTable) -> str | None:
        """Which of the tree's lengths to draw; None for a cladogram."""
        unit = self._wanted_unit(table)
        if self.intervals and INTERVAL_COLUMNS.get(unit or "", ("",))[0] not in table:
            raise InputError(
                "--intervals: the lengths that are drawn have none. Coalescent and calibrated "
                "lengths do, in a tree written with -t 2 or --format nexus"
            )
        return unit

    def _wanted_unit(self, table: BranchTable) -> str | None:
        wanted = self.length_units
        if wanted is not None and wanted not in _HOW_TO_GET:
            raise InputError(f"length_units must be one of {tuple(_HOW_TO_GET)}, not {wanted!r}")
        if self.cladogram:
            return None
        if wanted is None or (wanted not in table.units and "unknown" in table.units):
            return next(iter(table.units), None)
        if wanted not in table.units:
            raise InputError(f"the tree has no `{LENGTH_COLUMNS[wanted]}`; {_HOW_TO_GET[wanted]}")
        return wanted

    def label_columns(self, table: BranchTable) -> list[str]:
        if self.label is None:
            return [support_column(table)]
        names, known = [n for n in listed(self.label) if n != "none"], ["branch", *table.columns]
        for name in (name for name in names if name not in known):
            near = "".join(f" (did you mean {n}?)" for n in get_close_matches(name, known, 1, 0.8))
            raise InputError(
                f"the tree has no column {name}{near}. It has {', '.join(known)}; "
                "--values adds those of a table"
            )
        return names


def support_column(table: BranchTable) -> str:
    return next((name for name in (SUPPORT, "label", "q1") if name in table), "branch")


def cell_text(value: Cell, column: str) -> str:
    """Shares get two decimals, and other numbers three digits."""
    if isinstance(value, str) or math.isnan(value):
        return value if isinstance(value, str) else ""
    if column in POSTERIORS.names + SHARES.names:
        return f"{value:.2f}"
    return f"{value:.0f}" if abs(value) >= 100 else f"{value:.{2 if abs(value) < 1 else 3}g}"
