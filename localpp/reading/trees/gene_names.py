"""A name for each tree that tells it from all the others."""

import os
from collections import Counter
from collections.abc import Sequence
from itertools import takewhile
from pathlib import PurePath

from localpp.reading.folders.run_files import PACKING_SUFFIXES, TREE_SUFFIXES
from localpp.trees.treeset import TreeSet


def _stem(path: str) -> str:
    return TREE_SUFFIXES.sub("", PACKING_SUFFIXES.sub("", path))


def _by_file(stem: str, trees: TreeSet) -> list[str]:
    return [stem] if len(trees) == 1 else [f"{stem}:{n}" for n in range(1, len(trees) + 1)]


def distinct_names(parts: Sequence[TreeSet]) -> tuple[str, ...]:
    """A tree's own name; failing that its file's name, or its path; and at last its number."""
    names = [name for part in parts for name in part.names]
    if len(parts) > 1:
        paths = [_stem(part.files[0][1]) if part.files else "" for part in parts]
        pieces = [PurePath(path).parts for path in paths]
        shared = len(
            list(takewhile(lambda names: len(set(names)) == 1, zip(*pieces, strict=False)))
        )
        below = ["/".join(own[shared:] or own[-1:]) for own in pieces]
        for stems in (list(map(os.path.basename, paths)), below):
            counts = Counter(names)
            spare = (n for stem, p in zip(stems, parts, strict=True) for n in _by_file(stem, p))
            names = [n if n and counts[n] == 1 else s for n, s in zip(names, spare, strict=True)]
    counts = Counter(names)
    return tuple(
        str(number) if not name else name if counts[name] == 1 else f"{name}:{number}"
        for number, name in enumerate(names, 1)
    )
