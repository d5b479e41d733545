"""Adding the columns of a user's table to a tree's, for a figure."""

import csv
import io
import math

import numpy as np

from localpp.base.arrays import Array
from localpp.base.errors import InputError, counted, log
from localpp.reading.tables.numbers import column_numbers
from localpp.reading.text import joined_text
from localpp.scoring.table import BranchTable, Cell


def _cell(text: str, number: float | None) -> Cell:
    if number is not None:
        return number
    return math.nan if text.strip() in ("", "NA") else text.removeprefix("'")


def _column(texts: list[str], place: str) -> Array:
    cells = list(map(_cell, texts, column_numbers(texts, [place] * len(texts))))
    return np.array(cells, object if any(isinstance(cell, str) for cell in cells) else float)


def with_columns_from(table: BranchTable, path: str) -> BranchTable:
    """With the columns of a table that has `branch`, such as `--table` writes."""
    lines = joined_text(path).decode(errors="replace").splitlines()
    while lines:  # past any title
        separator = max("\t;,", key=(line := lines.pop(0)).count)
        header = [name.strip() for name in next(csv.reader([line], delimiter=separator), [])]
        if "branch" in (folded := [name.lower() for name in header]):
            break
    else:
        raise InputError(f"{path}: it has no column `branch`, of the ids that --table gives")
    csv.field_size_limit(max([csv.field_size_limit(), *map(len, lines)]))
    key = folded.index("branch")
    rows: dict[str, list[str]] = {}
    for cells in csv.reader(io.StringIO("\n".join(lines)), delimiter=separator):
        cells += [""] * len(header)
        if (name := cells[key].strip()) and rows.setdefault(name, cells) != cells:
            raise InputError(f"{path}: the branch {name} has two rows that differ")
    if not (found := len(rows.keys() & set(table.ids))):
        raise InputError(f"{path}: none of its branches is in the tree; were their taxa the same?")
    if found < len(table.ids):
        log.info(f"{path} has no row for {counted(len(table.ids) - found, 'branch', 'branches')}")
    own = [rows.get(name, [""] * len(header)) for name in table.ids]
    # The tree's own columns win: another rooting would number the two alternatives otherwise.
    added = {
        name: _column([cells[index] for cells in own], f"{path}, column {name}")
        for index, name in enumerate(header)
        if name and index != key and name not in table
    }
    return table.with_columns(added)
