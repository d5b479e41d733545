"""Finding the tree in what another program wrote, among whatever else it said."""

import io
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from evaluation.settings.external import External
from evaluation.trees.exchange import on_taxa
from localpp import InputError, TreeSet, read_trees
from localpp.base.errors import counted
from localpp.reading.text import is_nexus, named_stream
from localpp.trees.treeset import name_key

# Quotes and comments may hold brackets and semicolons. A quote opens only where a label can.
_TOKEN = re.compile(rb"(?<=[(),])'(?:[^'\n]|'')*'|\[[^][\n]*\]|[();]")
_FIRST_LEAF = re.compile(rb"[(\s]+(?:'((?:[^']|'')*)'|([^\s,:()\[]+))")


def _statements(text: bytes) -> Iterator[bytes]:
    """Each run of balanced brackets that a semicolon ends."""
    opened, start = [], None
    for token in _TOKEN.finditer(text):
        if token[0] == b"(":
            opened.append(token.start())
            start = None
        elif token[0] == b")":
            start = opened.pop() if opened else None
        elif token[0] == b";":
            if start is not None:
                yield text[start : token.end()]
            opened, start = [], None


def _starts_with_one_of(statement: bytes, taxa: set[str]) -> bool:
    leaf = _FIRST_LEAF.match(statement)
    name = (leaf[2] or leaf[1].replace(b"''", b"'")) if leaf else b""
    return statement.count(b",") >= 3 and name_key(name.decode(errors="replace")) in taxa


class Output:
    def __init__(self, text: bytes, external: External, taxa: Sequence[str]) -> None:
        self.external, self._taxa = external, taxa
        keys = set(map(name_key, taxa))
        found = [] if is_nexus(text) else _statements(text)
        self.text = b"\n".join(s for s in found if _starts_with_one_of(s, keys)) or text

    def _chosen(self, trees: TreeSet) -> TreeSet:
        number = self.external.tree_number
        if abs(number) > len(trees):
            raise InputError(
                f"`tree_number` is {number}, and it gave {counted(len(trees), 'tree')}"
            )
        return on_taxa(trees.take([number - 1 if number > 0 else len(trees) + number]), self._taxa)

    def _file(self) -> io.BytesIO:
        return named_stream(self.text, "its output")

    def topology(self) -> TreeSet:
        return self._chosen(read_trees(self._file(), supports=False))

    def labelled(self, field: int | str | None = None) -> TreeSet:
        """With a field of the labels, or else the entry's own, in the place of supports."""
        chosen = field or self.external.support_field
        return self._chosen(read_trees(self._file(), support_field=chosen))

    def with_supports(self, field: str | None = None) -> TreeSet:
        """With supports from 0 to 1, where it has any."""
        tree, full = self.labelled(field), self.external.full_support
        supports = tree.supports / full
        if np.any(supports < 0) or np.any(supports > 1 + 1e-6):
            raise InputError(f"its tree needs supports from 0 to {full}; see `full_support`")
        return replace(tree, supports=supports)
