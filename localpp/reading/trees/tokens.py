"""Compiled readers of Newick's tokens. Each takes a position and returns the one after its token.

The text ends with a zero byte and holds no other, so no loop needs to check its length.
"""

import math

import numpy as np

from localpp.base.arrays import Array
from localpp.compiling.jit import inlined, routine

END = 0
OPEN, CLOSE, COMMA, COLON, SEMICOLON, OPEN_COMMENT, CLOSE_COMMENT = b"(),:;[]"
QUOTE, DOUBLE_QUOTE, SPACE, LINE_FEED, RETURN = b"'\" \n\r"
HASH, PLUS, MINUS, POINT, ZERO, NINE, OPEN_BRACE, GREATER, SLASH = b"#+-.09{>/"
_E, _I, _N = b"ein"
_LOWER_CASE = 32

_ENDS_LABEL = np.zeros(256, np.bool_)
_ENDS_LABEL[list(b"\0(),:;[")] = True
_POWERS_OF_TEN = 10.0 ** np.arange(23)


@inlined
def is_blank(byte: int) -> bool:
    return END < byte <= SPACE


@inlined
def is_line_break(byte: int) -> bool:
    return byte == LINE_FEED or byte == RETURN


@routine
def line_end(text: Array, at: int) -> int:
    while text[at] != END and not is_line_break(text[at]):
        at += 1
    return at


@routine
def comment_end(text: Array, start: int) -> int:
    """Comments nest. One that is never closed is not consumed."""
    at, depth = start + 1, 1
    while depth > 0:
        if text[at] == END:
            return start
        depth += (text[at] == OPEN_COMMENT) - (text[at] == CLOSE_COMMENT)
        at += 1
    return at


@inlined
def skip_filler(text: Array, at: int) -> int:
    """Skip blanks and comments."""
    while True:
        if is_blank(text[at]):
            at += 1
        elif text[at] == OPEN_COMMENT:
            after = comment_end(text, at)
            if after == at:
                return at
            at = after
        else:
            return at


@routine
def quoted_end(text: Array, start: int) -> int:
    """A quote closes a label only where a label can end. An unclosed label is not consumed."""
    at = start + 1
    while text[at] != END:
        if text[at] == text[start]:
            if text[at + 1] == text[start]:
                at += 1
            elif _ENDS_LABEL[text[at + 1]] or is_blank(text[at + 1]):
                return at + 1
        at += 1
    return start


@inlined
def label_end(text: Array, at: int) -> int:
    if text[at] == QUOTE or text[at] == DOUBLE_QUOTE:
        return quoted_end(text, at)
    while not _ENDS_LABEL[text[at]]:
        at += 1
    return at


@inlined
def _unwrap(text: Array, at: int) -> int:
    """Some programs wrap lines in the middle of a number."""
    while is_line_break(text[at]):
        at += 1
    return at


@inlined
def _digits(text: Array, at: int, value: float) -> tuple[int, float, int]:
    count = 0
    while True:
        if ZERO <= text[at] <= NINE:
            value = value * 10 + (text[at] - ZERO)
            count += 1
        elif not is_line_break(text[at]):
            return at, value, count
        at += 1


@inlined
def _sign(text: Array, at: int) -> tuple[int, float]:
    if text[at] == MINUS:
        return at + 1, -1.0
    return at + (text[at] == PLUS), 1.0


@routine
def _unknown_length_end(text: Array, start: int) -> int:
    """Accept the words that programs write for a length they lack: NA, nan, None, inf."""
    letter = text[start] | _LOWER_CASE
    end = label_end(text, start)
    return end if (letter == _N or letter == _I) and end - start <= 8 else start


@inlined
def read_length(text: Array, start: int) -> tuple[int, float]:
    first, sign = _sign(text, start)
    at, value, whole_digits = _digits(text, first, 0.0)
    decimals = 0
    if text[at] == POINT:
        at, value, decimals = _digits(text, at + 1, value)
    if whole_digits + decimals == 0:
        return _unknown_length_end(text, first), math.nan
    scale = float(-decimals)
    if text[at] | _LOWER_CASE == _E:
        at, exponent_sign = _sign(text, _unwrap(text, at + 1))
        at, exponent, _ = _digits(text, at, 0.0)
        scale += exponent_sign * exponent
    if -len(_POWERS_OF_TEN) < scale <= 0:
        return at, sign * value / _POWERS_OF_TEN[int(-scale)]
    return at, sign * value * 10.0**scale
