"""NEXUS: the tree statements are found here and read in place by the Newick scanner."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from localpp.base.errors import InputError
from localpp.reading.trees.newick import clean_name, parse_newick
from localpp.reading.trees.supports import SupportField
from localpp.trees.treeset import TreeSet, name_key

# Possessive quantifiers would suit here, but are faulty in early releases of Python 3.11.
_COMMENT = rb"\[[^\[\]]*(?:\[[^\[\]]*\][^\[\]]*)*\]"
_QUOTED = rb"(?<!\w)'[^']*(?:''[^']*)*'"
_STATEMENT = re.compile(
    rb"(?:\s|#(?i:nexus)|%b)*(?P<command>\w*)(?P<rest>(?:[^;'\[]+|%b|%b|['\[])*);?"
    % (_COMMENT, _QUOTED, _COMMENT)
)
_WORD = re.compile(rb"%b|(%b|\"[^\"]*\"|[^\s,\[]+|,)" % (_COMMENT, _QUOTED))
_BLANK_BUT_LINE_BREAKS = bytes(byte if byte in b"\r\n" else 32 for byte in range(256))


@dataclass
class _TreesBlock:
    translation: dict[str, str]
    statements: list[tuple[int, int]] = field(default_factory=list)


def _words(text: bytes) -> list[str]:
    return [word.decode() for word in _WORD.findall(text) if word]


def _translation(text: bytes, place: str) -> dict[str, str]:
    entries: list[list[str]] = [[]]
    for word in _words(text):
        if word == ",":
            entries.append([])
        else:
            entries[-1].append(clean_name(word))
    for entry in entries:
        if len(entry) == 1:
            raise InputError(f"{place}: the TRANSLATE entry {entry[0]!r} has no name")
    return {name_key(entry[0]): " ".join(entry[1:]) for entry in entries if entry}


def _trees_blocks(utf8: bytes, file: str) -> Iterator[_TreesBlock]:
    numbered: dict[str, str] = {}
    block = _TreesBlock({})
    for statement in _STATEMENT.finditer(utf8):
        command = statement["command"].lower()
        if command == b"begin":
            yield block
            block = _TreesBlock(numbered)
        elif command == b"taxlabels":
            labels = [clean_name(word) for word in _words(statement["rest"]) if word != ","]
            numbered = {str(i): name for i, name in enumerate(labels, 1)}
            numbered |= {name_key(name): name for name in labels}
        elif command == b"translate":
            line = len(utf8[: statement.end("command")].splitlines())
            block.translation = _translation(statement["rest"], f"{file}, line {line}")
        elif command in (b"tree", b"utree"):
            block.statements.append((statement.start("command"), statement.end()))
    yield block


def _is_consensus_twice(trees: TreeSet) -> bool:
    """MrBayes's simple format gives its consensus with supports, and then again without."""
    if len(trees) != 2 or not all(name.startswith("con_") for name in trees.names):
        return False
    return all(
        np.array_equal(values[trees.span(0)], values[trees.span(1)], equal_nan=True)
        for values in (trees.nodes, trees.lengths)
    )


def parse_nexus(utf8: bytes, file: str, support_field: SupportField | None) -> list[TreeSet]:
    """One set for each TREES block."""
    parts: list[TreeSet] = []
    for block in _trees_blocks(utf8, file):
        if not block.statements:
            continue
        # All else is blanked, not cut, so that errors give the file's own lines and columns.
        text = bytearray(utf8[: block.statements[-1][1]].translate(_BLANK_BUT_LINE_BREAKS))
        for start, end in block.statements:
            text[start:end] = utf8[start:end]
        before = sum(map(len, parts))
        trees = parse_newick(bytes(text), file, support_field, block.translation, before)
        parts.append(trees.first(1) if _is_consensus_twice(trees) else trees)
    return parts
