"""Writing files so that a failure never leaves a partial one, and text stays text."""

import os
import re
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import pandas as pd

_MONTH = "(?:jan|feb|mar(?:ch)?|apr(?:il)?|may|june?|july?|aug|sept?|oct|nov|dec)"
# What a spreadsheet would turn into a formula, a number or a date. Whole numbers
# of up to 11 digits come back as they were, so they are left alone.
_NOT_KEPT_AS_TEXT = (
    rf"(?is)[=+\-@\t\r].*|(?![1-9]\d{{0,10}}$)\.?\d[\d.,:/ %-]*(?:e[+-]?\d+)?"
    rf"|{_MONTH}[-/ ]?\d{{1,4}}|\d{{1,2}}[-/ ]?{_MONTH}"
)


@contextmanager
def replacing(path: str | os.PathLike[str]) -> Iterator[Path]:
    """Yield a temporary path that replaces `path` only if the block succeeds."""
    if os.path.exists(path) and not os.path.isfile(path):
        yield Path(path)  # a device or a pipe can only be written in place
        return
    target = Path(os.path.realpath(path))
    # The suffix is kept because Matplotlib and NumPy choose the format by it.
    temporary = target.with_name(f".partial-{os.urandom(6).hex()}{target.suffix}")
    try:
        yield temporary
        if target.exists():
            shutil.copymode(target, temporary)
        temporary.replace(target)
    finally:
        temporary.unlink(missing_ok=True)


def kept_as_text(text: str) -> str:
    """With a leading apostrophe, if a spreadsheet would reinterpret it."""
    return "'" + text if re.fullmatch(_NOT_KEPT_AS_TEXT, text) else text


def table_text(table: "pd.DataFrame", separator: str = "\t", digits: int = 10) -> str:
    """A table as text, whose cells of text stay so."""
    guarded = table.copy()
    for name, column in table.items():
        if column.dtype.kind not in "biufc":
            texts = [text for text in column.dropna().unique() if isinstance(text, str)]
            if risky := {text: kept for text in texts if (kept := kept_as_text(text)) != text}:
                guarded[name] = column.astype(object).replace(risky)
    return str(
        guarded.to_csv(sep=separator, index=False, float_format=f"%.{digits}g", lineterminator="\n")
    )
