"""The file that gives taxa the names to print."""

import os
from collections.abc import Collection, Mapping

from localpp.base.errors import InputError, counted, listing, log
from localpp.reading.tables.mapping import columns_of
from localpp.reading.text import read_texts
from localpp.trees.treeset import name_key

Row = tuple[str, list[str]]  # its place, and its cells


def _rows(path: str | os.PathLike[str], keys: Collection[str]) -> list[Row]:
    rows = []
    for text in read_texts(path):
        for number, line in enumerate(text.utf8.decode(errors="replace").splitlines(), 1):
            cells, words = columns_of(line), line.split(maxsplit=1)
            is_spaced = "\t" not in line and len(words) == 2 and name_key(words[0]) in keys
            if is_spaced and words[1][0] not in ",;" and len(cells) != 2:
                cells = [words[0], words[1].strip()]  # only the first space parts the columns
            if cells and not line.lstrip().startswith("#"):
                rows.append((f"{text.file}, line {number}", cells))
    return rows


def read_new_names(
    source: Mapping[str, str] | str | os.PathLike[str], taxa: Collection[str]
) -> dict[str, str]:
    """By each taxon's `name_key`. The two columns may stand in either order, under a header."""
    keys = set(map(name_key, taxa))
    if isinstance(source, Mapping):
        where, rows = "rename", [("rename", [old, new]) for old, new in source.items()]
    else:
        where, rows = str(source), _rows(source, keys)
    found = [
        position
        for _, cells in rows
        for position, cell in enumerate(cells)
        if name_key(cell) in keys
    ]
    if not found:
        raise InputError(f"{where}: it names no taxon of the tree; give two columns, old and new")
    old_column = max(sorted(set(found)), key=found.count)
    names: dict[str, str] = {}
    strangers, widths = [], set()
    for place, cells in rows:
        new = list(cells)
        old = new.pop(min(old_column, len(new) - 1))
        if name_key(old) not in keys:
            strangers += [old] if names else []  # those before the first are a header
        elif new:
            widths.add(len(cells))
            if len(widths) > 1:
                raise InputError(f"{place}: it has {len(cells)} columns, and earlier lines do not")
            if names.setdefault(name_key(old), new[0]) != new[0]:
                raise InputError(
                    f"{place}: {old} is renamed both {names[name_key(old)]} and {new[0]}"
                )
    if max(widths, default=0) > 2:
        log.warning(f"{where}: the new names were taken from column {1 if old_column else 2}")
    if strangers:
        log.warning(f"{where}: not in the tree, so not renamed: {listing(strangers)}")
    if kept := [name for name in taxa if name_key(name) not in names]:
        log.info(f"{counted(len(kept), 'taxon is', 'taxa are')} not renamed: {listing(kept)}")
    return names
