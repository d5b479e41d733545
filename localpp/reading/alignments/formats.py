"""FASTA, PHYLIP and NEXUS alignments, as rows of letters without their names."""

import re
from collections import defaultdict
from collections.abc import Callable
from itertools import product

import numpy as np

from localpp.base.arrays import Array
from localpp.base.errors import InputError
from localpp.reading.text import Text

_PHYLIP_HEAD = re.compile(rb"\s*(\d+)[ \t]+(\d+)[ \tIiSs]*[\r\n]")
_NEXUS_DATA = re.compile(rb"(?is)begin\s+(?:data|characters)\s*;(.*?)\bmatrix\b(.*?)(?:;|\Z)")
_NEXUS_ROW = re.compile(rb"\s*('(?:[^']|'')*'|\S+)(.*)")
_STRICT_NAME = 10  # characters, in PHYLIP's original format


def _letters(text: bytes) -> bytes:
    return b"".join(text.split())


def _lines(text: bytes) -> list[bytes]:
    return [line for line in text.splitlines() if line.strip()]


def _fasta(text: Text) -> list[bytes]:
    names: list[bytes] = []
    parts: list[list[bytes]] = []
    for line in _lines(text.utf8):
        if line.lstrip().startswith(b">"):
            names.append(line.strip()[1:])
            parts.append([])
        else:
            parts[-1].append(line)
    rows = [_letters(b"".join(lines)) for lines in parts]
    for name, row in zip(names, rows, strict=True):
        if len(row) != len(rows[0]):
            raise InputError(
                f"{text.file}: the sequences are not aligned: {name.decode()} has {len(row):,} "
                f"sites, and {names[0].decode()} has {len(rows[0]):,}"
            )
    return rows


def _after_a_word(line: bytes) -> bytes:
    found = _NEXUS_ROW.match(line)
    return _letters(found[2]) if found else b""


def _after_ten(line: bytes) -> bytes:
    return _letters(line[_STRICT_NAME:])


def _interleaved(
    lines: list[bytes], taxa: int, _: int, without_name: Callable[[bytes], bytes]
) -> list[bytes]:
    firsts = lines[:taxa]
    return [
        without_name(first) + _letters(b"".join(lines[row + taxa :: taxa]))
        for row, first in enumerate(firsts)
    ]


def _sequential(
    lines: list[bytes], _: int, sites: int, without_name: Callable[[bytes], bytes]
) -> list[bytes]:
    rows: list[bytes] = []
    for line in lines:
        if rows and len(rows[-1]) < sites:
            rows[-1] += _letters(line)
        else:
            rows.append(without_name(line))
    return rows


def _phylip(text: Text, head: re.Match[bytes]) -> list[bytes]:
    """The format does not say which of its layouts it has, so the one that adds up is taken."""
    taxa, sites, lines = int(head[1]), int(head[2]), _lines(text.utf8[head.end() :])
    for layout, without_name in product((_interleaved, _sequential), (_after_a_word, _after_ten)):
        rows = layout(lines, taxa, sites, without_name)
        if len(rows) == taxa and all(len(row) == sites for row in rows):
            return rows
    raise InputError(
        f"{text.file}: its first line promises {taxa:,} sequences of {sites:,} sites, "
        "and the rest does not hold them"
    )


def _nexus(text: Text) -> list[bytes] | None:
    block = _NEXUS_DATA.search(re.sub(rb"\[[^\]]*\]", b"", text.utf8))
    if block is None:
        return None
    size = re.search(rb"(?i)\bnchar\s*=\s*(\d+)", block[1])
    if size is None:
        raise InputError(f"{text.file}: the data block does not give its NCHAR")
    sites = int(size[1])
    lines = _lines(re.sub(rb"(?i)[({][A-Z, ]+[)}]", b"?", block[2]))  # ambiguities, such as {AG}
    by_name: dict[bytes, bytes] = defaultdict(bytes)
    for found in filter(None, map(_NEXUS_ROW.match, lines)):
        by_name[found[1]] += _letters(found[2])
    for rows in (list(by_name.values()), _sequential(lines, 0, sites, _after_a_word)):
        if all(len(row) == sites for row in rows):
            return rows
    raise InputError(f"{text.file}: NCHAR is {sites:,}, and some sequence has another length")


def parse_alignment(text: Text) -> Array | None:
    """[row, site], in capitals; None if the text is something else."""
    start, rows = text.utf8.lstrip()[:6].lower(), None
    if b"\0" in text.utf8:
        return None
    if start.startswith(b">"):
        rows = _fasta(text)
    elif start == b"#nexus":
        rows = _nexus(text)
    elif (head := _PHYLIP_HEAD.match(text.utf8)) and re.search(rb"[A-Za-z]", text.utf8):
        rows = _phylip(text, head)
    if rows is None:
        return None
    if not rows or not rows[0]:
        raise InputError(f"{text.file}: the alignment has no sites")
    letters = np.frombuffer(b"".join(rows).upper(), np.uint8).reshape(len(rows), -1)
    return np.where(letters == ord("."), letters[0], letters)  # a dot repeats the first row
