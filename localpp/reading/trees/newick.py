"""Newick text to a TreeSet: names, supports and error messages around the compiled scanner."""

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from localpp.base import limits
from localpp.base.errors import InputError
from localpp.reading.trees import scanner
from localpp.reading.trees.supports import SupportField, read_supports
from localpp.trees.treeset import TreeSet, name_key

_NAME_BEFORE_LABEL = re.compile(rb"(?<=\))N\d+(?='\[)")  # as `-t 16` and `-t 32` write
_LIMIT_FAULTS = {
    scanner.TOO_DEEP: f"brackets are nested deeper than the limit of {limits.MAX_NESTING:,}",
    scanner.TOO_MANY_TAXA: f"there are more taxa than the limit of {limits.MAX_TAXA:,}",
    scanner.TOO_MANY_TREES: f"there are more trees than the limit of {limits.MAX_TREES:,}",
}


def clean_name(spelling: str) -> str:
    """A name without its quotes, padding and line wraps, and with accents in one form."""
    name = spelling.replace("\r", "").replace("\n", "").strip()
    if len(name) > 1 and name[0] == name[-1] and name[0] in "'\"":
        name = name[1:-1].replace(name[0] * 2, name[0]).strip()
    return unicodedata.normalize("NFC", name)


def _gene_name(title: str) -> str:
    """The name in `name<TAB>(`, `tree name = (`, `>name` or `[name] (`; empty if there is none."""
    comments = re.findall(r"\[([^&\]][^\]]*)\]", title)
    words = re.sub(r"\[[^\]]*\]", "", title).strip()
    words = re.sub(r"^u?tree\s+\*?(?=.*=$)|^>", "", words, flags=re.IGNORECASE | re.DOTALL)
    words = re.sub(r'^"$|[\s,;]"$', "", words).lstrip(" \t\r\n,;").rstrip(" \t\r\n=:,;")
    return clean_name(words or (comments[0] if comments else ""))


def _cause(fault: int, text: bytes, at: int) -> str:
    found = text[at : at + 4].decode(errors="ignore")[:1]
    if fault in _LIMIT_FAULTS:
        return _LIMIT_FAULTS[fault]
    if found == "\0":
        return "the file ends inside this tree; it may have been cut short"
    if found == "[":
        return "a comment opens here and is never closed"
    if fault == scanner.OUTSIDE_TREE:
        return f"unbalanced brackets: {found!r} stands outside the tree's outermost brackets"
    if fault == scanner.NO_NAME:
        return "a quote opens here and is never closed" if found in "'\"" else "a leaf has no name"
    if found == ";":
        return "unbalanced brackets: the tree ends while a '(' is still open"
    if found == "(":
        return "'(' follows a name or a length; a comma is missing, or the name needs quotes"
    if fault == scanner.IN_LENGTH:
        return f"{found!r} cannot be part of a branch length; a name with ':' needs quotes"
    return f"{found!r} follows a name; a comma is missing, or the name needs quotes"


def _syntax_error(fault: int, text: bytes, at: int, file: str, tree: int) -> InputError:
    lines = (text[:at] + b".").splitlines()
    column = len(lines[-1].decode(errors="replace"))
    return InputError(
        f"{file}, tree {tree}, line {len(lines)}, column {column}: {_cause(fault, text, at)}"
    )


def parse_newick(
    utf8: bytes,
    file: str,
    support_field: SupportField | None,
    translation: Mapping[str, str] | None = None,
    trees_before: int = 0,
) -> TreeSet:
    """Read the trees in a text. Supports are read only if a field is given; names may be empty."""
    text = utf8 + b"\0"
    codes = np.frombuffer(text, np.uint8)
    scan = scanner.room_for(codes, support_field is not None)
    fault, at, count, known = scanner.scan_trees(codes, 0, scan)
    if fault != scanner.FINE and _NAME_BEFORE_LABEL.search(utf8):
        blanked = _NAME_BEFORE_LABEL.sub(lambda name: b" " * len(name[0]), utf8)
        return parse_newick(blanked, file, support_field, translation, trees_before)
    if fault != scanner.FINE:
        raise _syntax_error(fault, text, at, file, trees_before + count + 1)

    index: dict[str, int] = {}
    taxa: list[str] = []
    taxon_of_spelling = []
    for start, end in scan.spellings[:known].tolist():
        name = clean_name(text[start:end].decode())
        name = translation.get(name_key(name), name) if translation else name
        if not name:
            raise InputError(f"{file}, line {len(text[:end].splitlines())}: a leaf has no name")
        taxon_of_spelling.append(index.setdefault(name_key(name), len(index)))
        if len(taxa) < len(index):
            taxa.append(name)

    size = scan.offsets[count]
    titles = scan.titles[:count].tolist()
    trees = TreeSet(
        tuple(taxa),
        scan.nodes[:size],
        scan.offsets[: count + 1].copy(),
        scan.lengths[:size],
        np.full(size, np.nan)
        if support_field is None
        else read_supports(text, scan.suffixes[:size], support_field, file),
        tuple(_gene_name(text[start:end].decode()) if end > start else "" for start, end in titles),
    )
    return trees if len(taxa) == known else replace(trees, nodes=trees.recoded(taxon_of_spelling))
