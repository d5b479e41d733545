"""A file with a number for each gene: a column of numbers, or a table with names."""

import csv
import re
from collections.abc import Sequence
from itertools import zip_longest
from typing import NamedTuple

from localpp.base.errors import InputError, listing
from localpp.reading.tables.numbers import column_numbers, plain_number
from localpp.reading.text import Text

Row = tuple[int, list[str]]  # a line's number, and its cells
_ENDS_IN_ONE_NUMBER = re.compile(r"(?:[^,]*\s)?\d{1,3},\d+")
_OF_SOMETHING_ELSE = re.compile(
    r"var|inform|pars|const|invar|prop|percent|gap|miss|uniq|segreg|single|tree|branch|file|sample"
)


class GeneValues(NamedTuple):
    source: str  # for messages
    values: list[float]
    names: list[str] | None = None  # None if they stand in the order of the genes


def _separator(lines: list[str], place: str) -> str | None:
    """None for blanks. A comma that stands only inside the last number may belong to it."""
    mark = next((mark for mark in "\t;," if mark in lines[-1]), None)
    if mark != "," or not all(_ENDS_IN_ONE_NUMBER.fullmatch(line) for line in lines if "," in line):
        return mark
    if any("," not in line or re.search(r"(?:^|\s)0,", line) for line in lines):
        return None
    raise InputError(
        f"{place}: {lines[0].split()[-1]} may be one number or two; write numbers without commas, "
        "and put a tab after a gene's name"
    )


def _rows(text: Text) -> list[Row]:
    lines = {
        number: line
        for number, line in enumerate(text.utf8.decode(errors="replace").splitlines(), 1)
        if line.strip(" \t,;") and not line.lstrip().startswith("#")
    }
    if not lines:
        raise InputError(f"{text.file}: the file holds no numbers")
    mark = _separator([line.strip() for line in lines.values()], f"{text.file}, line {min(lines)}")
    rows = []
    for number, line in lines.items():
        try:
            cells = next(csv.reader([line], delimiter=mark)) if mark else line.split()
        except csv.Error as error:
            raise InputError(f"{text.file}, line {number}: {error}") from None
        rows.append((number, [cell.strip().strip('"') for cell in cells]))
    return rows


def _is_number(cell: str) -> bool:
    return plain_number(cell.replace(",", "")) is not None


def _under_headings(rows: list[Row], file: str) -> tuple[list[str], list[Row]]:
    """The last row before the first that has a number, and the rows from there on."""
    for start, (_, cells) in enumerate(rows):
        if any(map(_is_number, cells)):
            return (rows[start - 1][1] if start else []), rows[start:]
    raise InputError(f"{file}: the file holds no numbers")


def _wanted_column(head: list[str], headings: Sequence[str]) -> int | None:
    """The one whose heading says just that; failing that, the one that mentions it."""
    words = [
        set(re.findall(r"[a-z]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", h).lower())) for h in head
    ]
    mentions = [
        column
        for column, own in enumerate(words)
        if own & set(headings) and not any(map(_OF_SOMETHING_ELSE.match, own))
    ]
    exact = [column for column in mentions if words[column] <= set(headings)]
    return next((columns[0] for columns in (exact, mentions) if len(columns) == 1), None)


def _without_empty_cells(rows: list[Row]) -> list[Row]:
    return [(number, list(filter(None, cells))) for number, cells in rows]


def parse_gene_values(text: Text, headings: Sequence[str]) -> GeneValues:
    """`headings` are the words by which a table of several columns names the wanted one."""
    head, rows = _under_headings(_rows(text), text.file)
    if len(head) > 1 and {len(cells) for _, cells in rows} == {len(head) + 1}:
        head = ["", *head]  # R gives its row names no heading
    column = _wanted_column(head, headings) if len(head) == len(rows[0][1]) else None
    if column is None:
        rows = _without_empty_cells(rows)
        if len(rows) == 1 and len(rows[0][1]) > 2 and all(map(_is_number, rows[0][1])):
            rows = [(rows[0][0], [cell]) for cell in rows[0][1]]  # all on one line
        if len(rows[0][1]) > 2:
            raise InputError(
                f"{text.file}, line {rows[0][0]}: expected a number, or a gene's name and a "
                f"number. A wider table needs one column with a heading such as {listing(headings)}"
            )
        # `wc` writes the number, and then the name.
        column = len(rows[0][1]) - 1 if any(_is_number(cells[-1]) for _, cells in rows) else 0
    places, width = [f"{text.file}, line {number}" for number, _ in rows], len(rows[0][1])
    for place, (_, cells) in zip(places, rows, strict=True):
        if not column < len(cells) or (len(cells) != width and not head):
            raise InputError(f"{place}: expected {width} columns as above, and found {len(cells)}")
    columns = list(zip_longest(*(cells for _, cells in rows), fillvalue=""))
    values = []
    for place, cell, value in zip(
        places, columns[column], column_numbers(columns[column], places), strict=True
    ):
        if value is None or not value > 0:
            raise InputError(f"{place}: {cell[:40]!r} is not a number above 0")
        values.append(value)
    # R and pandas put the rows' numbers first, without a heading.
    others = [i for i, cells in enumerate(columns) if i != column and all(cells)]
    named = [i for i in others if head[i : i + 1] != [""] or not all(map(_is_number, columns[i]))]
    names = [cell.removeprefix("'") for cell in columns[named[0]]] if named else None
    return GeneValues(text.file, values, names)
