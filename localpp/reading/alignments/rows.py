"""Named rows of letters, as a file has them, and the layouts that several formats share."""

import re
from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from localpp.base.arrays import Array

Row = tuple[bytes, bytes]  # a name, and its letters
_NAMED_LINE = re.compile(rb"""\s*('(?:[^']|'')*'(?!\S)|"[^"]*"(?!\S)|\S+)(.*)""")
_CAPITALS, _BLANKS = bytes(range(256)).upper(), b" \t\r\n\v\f"
STATE_SET = re.compile(rb"[({][A-Za-z,/ ]+[)}]")  # one site with several states, such as {AG}


class Matrix(NamedTuple):
    """An alignment whose alphabet is not yet known."""

    names: list[str]
    letters: Array  # [row, site]: ASCII, in capitals
    title: str = ""  # what tells it from the other alignments of its file
    charsets: str = ""  # the NEXUS commands that divide it
    has_descriptions: bool = False  # which follow the names, as in FASTA
    fault: str = ""  # why the rows are no alignment; then `letters` is only a sample of them

    @classmethod
    def of(cls, rows: list[Row]) -> "Matrix":
        joined = np.frombuffer(b"".join([letters for _, letters in rows]), np.uint8)
        shape = len(rows), len(joined) // max(len(rows), 1)
        return cls([name.decode(errors="replace") for name, _ in rows], joined.reshape(shape))


def letters_in(text: bytes) -> bytes:
    if b"{" in text or b"(" in text:
        text = STATE_SET.sub(b"?", text)
    return text.translate(_CAPITALS, _BLANKS)


def filled_lines(text: bytes) -> list[bytes]:
    return [line for line in text.splitlines() if line and not line.isspace()]


def named_by_a_word(line: bytes) -> Row:
    found = _NAMED_LINE.match(line)
    assert found, "the line is not blank"
    return found[1], letters_in(found[2])


def joined_by_name(pieces: Iterable[Row]) -> list[Row]:
    """Of blocks that each repeat the names."""
    parts: dict[bytes, list[bytes]] = {}
    for name, letters in pieces:
        parts.setdefault(name, []).append(letters)
    return [(name, b"".join(letters)) for name, letters in parts.items()]


def interleaved(lines: list[bytes], taxa: int, split: Callable[[bytes], Row]) -> list[Row]:
    """Of blocks of which only the first has the names."""
    return [
        (name, letters + letters_in(b"".join(lines[row + taxa :: taxa])))
        for row, (name, letters) in enumerate(map(split, lines[:taxa]))
    ]


def sequential(lines: list[bytes], sites: int, split: Callable[[bytes], Row]) -> list[Row]:
    """Each sequence runs on over as many lines as it needs."""
    rows: list[tuple[bytes, bytearray]] = []
    for line in lines:
        if rows and len(rows[-1][1]) < sites:
            rows[-1][1].extend(letters_in(line))
        else:
            name, letters = split(line)
            rows.append((name, bytearray(letters)))
    return [(name, bytes(letters)) for name, letters in rows]


def misfit(rows: list[Row], taxa: int, sites: int) -> str:
    """How the rows differ from the size that their file declares; empty if they do not."""
    for name, letters in rows:
        if len(letters) != sites:
            return f"{name.decode(errors='replace')[:60]} has {len(letters):,} sites"
    return "" if len(rows) == taxa else f"it has {len(rows):,}"
