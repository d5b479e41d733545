"""A file with a number for each gene: a column of numbers, or a table with names."""

import csv
import re
from collections.abc import Sequence
from typing import NamedTuple

from localpp.base.errors import InputError, listing
from localpp.reading.text import Text

Row = tuple[int, list[str]]  # a line's number, and its cells


class GeneValues(NamedTuple):
    source: str  # for messages
    values: list[float]
    names: list[str] | None = None  # None if they stand in the order of the genes


def _number(cell: str) -> float | None:
    try:
        return float(cell)
    except ValueError:
        return None


def _rows(text: Text) -> list[Row]:
    lines = [
        (number, line.strip())
        for number, line in enumerate(text.utf8.decode(errors="replace").splitlines(), 1)
        if line.strip(" \t,;") and not line.lstrip().startswith("#")
    ]
    if not lines:
        raise InputError(f"{text.file}: the file holds no numbers")
    if all(re.fullmatch(r"\d{1,3},\d+", line) for _, line in lines):
        raise InputError(
            f"{text.file}, line {lines[0][0]}: {lines[0][1]} may be one number or two; write "
            "numbers without commas, and put a tab after a gene's name"
        )
    mark = next((mark for mark in "\t;," if mark in lines[-1][1]), None)
    rows = []
    for number, line in lines:
        try:
            cells = next(csv.reader([line], delimiter=mark)) if mark else line.split()
        except csv.Error as error:
            raise InputError(f"{text.file}, line {number}: {error}") from None
        rows.append((number, [cell.strip().strip('"') for cell in cells if cell.strip()]))
    return rows


def _under_headings(rows: list[Row], file: str) -> tuple[list[str], list[Row]]:
    """The last row before the first that has a number, and the rows from there on."""
    for start, (_, cells) in enumerate(rows):
        if any(_number(cell) is not None for cell in cells):
            return (rows[start - 1][1] if start else []), rows[start:]
    raise InputError(f"{file}: the file holds no numbers")


def _is_heading(cell: str, headings: Sequence[str]) -> bool:
    return bool(set(re.split(r"[\W_]+", cell.casefold())) & set(headings))


def parse_gene_values(text: Text, headings: Sequence[str]) -> GeneValues:
    """`headings` are the words by which a table of several columns names the wanted one."""
    head, rows = _under_headings(_rows(text), text.file)
    wanted = [place for place, cell in enumerate(head) if _is_heading(cell, headings)]
    width = len(rows[0][1])
    column = wanted[0] if len(wanted) == 1 and len(head) == width else -1
    if len(rows) == 1 and width > 2 and all(_number(cell) is not None for cell in rows[0][1]):
        rows, width = [(rows[0][0], [cell]) for cell in rows[0][1]], 1  # all on one line
    if column < 0 and width > 2:
        raise InputError(
            f"{text.file}, line {rows[0][0]}: expected a number, or a gene's name and a number. "
            f"A wider table needs one column whose heading has one of: {listing(headings)}"
        )
    if column < 0 and width == 2 and all(_number(cells[-1]) is None for _, cells in rows):
        column = 0  # as `wc` writes: the number, and then the name
    values = []
    for number, cells in rows:
        place = f"{text.file}, line {number}"
        if len(cells) != width:
            raise InputError(f"{place}: expected {width} columns as above, and found {len(cells)}")
        value = _number(cells[column])
        if value is None or not value > 0:
            hint = "; write numbers without commas" if "," in cells[column] else ""
            raise InputError(f"{place}: {cells[column][:40]!r} is not a number above 0{hint}")
        values.append(value)
    names = [cells[1 if column == 0 else 0] for _, cells in rows] if width > 1 else None
    return GeneValues(text.file, values, names)
