"""Text that stays text in a spreadsheet."""

import re

_MONTH = "(?:jan|feb|mar(?:ch)?|apr(?:il)?|may|june?|july?|aug|sept?|oct|nov|dec)"
# What a spreadsheet would turn into a formula, a number or a date. Whole numbers
# of up to 11 digits come back as they were, so they are left alone.
_NOT_KEPT_AS_TEXT = re.compile(
    rf"(?is)[=+\-@\t\r].*|(?![1-9]\d{{0,10}}$)\.?\d[\d.,:/ %-]*(?:e[+-]?\d+)?"
    rf"|{_MONTH}[-/ ]?\d{{1,4}}|\d{{1,2}}[-/ ]?{_MONTH}"
)


def kept_as_text(text: str) -> str:
    """With a leading apostrophe, if a spreadsheet would reinterpret it."""
    return "'" + text if _NOT_KEPT_AS_TEXT.fullmatch(text) else text
