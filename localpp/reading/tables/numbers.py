"""A column of numbers as people write them, where a comma may mark decimals or thousands."""

import re
from collections.abc import Sequence

from localpp.base.errors import InputError

_WITH_DECIMAL_COMMA = re.compile(r"[-+]?(?:\d+|[1-9]\d{0,2}(?:\.\d{3})+),\d+(?:[eE][-+]?\d+)?")
_WITH_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}(?:,\d{3})+(?:\.\d+)?")


def plain_number(cell: str) -> float | None:
    try:
        return float(cell)
    except ValueError:
        return None


def _has_decimal_commas(cells: Sequence[str], places: Sequence[str]) -> bool:
    """1,003 may be either, so the other cells must settle it."""
    decimal = [bool(_WITH_DECIMAL_COMMA.fullmatch(cell)) for cell in cells]
    thousands = [bool(_WITH_THOUSANDS.fullmatch(cell)) for cell in cells]
    readings = set(zip(decimal, thousands, strict=True))
    has_points = any("." in cell and plain_number(cell) is not None for cell in cells)
    is_decimal, is_not = (True, False) in readings, (False, True) in readings or has_points
    if is_decimal == is_not and any(decimal):
        row = decimal.index(True)
        raise InputError(
            f"{places[row]}: the comma in {cells[row]} may mark decimals or thousands; write "
            "numbers without commas"
        )
    return is_decimal


def column_numbers(cells: Sequence[str], places: Sequence[str]) -> list[float | None]:
    """None for a cell that is no number. `places` say where each stands, for messages."""
    cells = [cell.strip() for cell in cells]
    if _has_decimal_commas(cells, places):
        form, plain = _WITH_DECIMAL_COMMA, str.maketrans(",", ".", ".")
    else:
        form, plain = _WITH_THOUSANDS, str.maketrans("", "", ",")
    return [plain_number(cell.translate(plain) if form.fullmatch(cell) else cell) for cell in cells]
