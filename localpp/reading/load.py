"""Reading trees from any source."""

import os
import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import groupby
from pathlib import PurePath
from typing import Any

import numpy as np

from localpp import limits
from localpp.errors import InputError, counted, listing, log
from localpp.jit import Array, standalone
from localpp.reading import foreign, nexus
from localpp.reading.newick import parse_newick
from localpp.reading.supports import LAST_FIELD, SupportField
from localpp.reading.text import Text, read_texts
from localpp.trees.treeset import TreeSet

# A path, an open file, a TreeSet, a DendroPy Tree or TreeList, or a list of these.
TreeSource = Any

_OTHER_FORMATS = (
    (rb"\s*>[^\r\n]*[\r\n]+[A-Za-z*?.\- ]+(?:[\r\n]|$)", "a FASTA alignment"),
    (rb"\s*\d+[ \t]+\d+[ \t]*[\r\n]+[^(]*$", "a PHYLIP alignment"),
    (rb"(?is)\s*#nexus.*begin\s+(?:data|characters)", "a NEXUS alignment"),
    (rb"(?s)\s*<.*<phyloxml", "phyloXML"),
    (rb"(?is)\s*<(?:!doctype\s+)?html", "a web page"),
    (rb"\{\\rtf", "a rich-text document"),
    (rb"version \S+git-lfs", "a Git LFS pointer"),
)
_TREE_SUFFIXES = re.compile(r"(?i)\.(?:tre|trees?|treefile|nwk|newick|contree)(?:\.\w+)?$")
_PACKING_SUFFIXES = re.compile(r"\.(?:gz|bz2|xz|zst)$")


def _other_format(utf8: bytes) -> str | None:
    if b"\0" in utf8:
        return "binary data"
    head = utf8[:2000]
    return next((kind for pattern, kind in _OTHER_FORMATS if re.match(pattern, head)), None)


def _parse(text: Text, support_field: SupportField | None) -> list[TreeSet]:
    file, utf8 = text.file, text.utf8
    if b"\0" not in utf8:
        if nexus.is_nexus(utf8):
            return nexus.parse_nexus(utf8, file, support_field)
        if foreign.is_nexml(utf8):
            utf8 = foreign.nexml_as_newick(utf8, file)
    if _other_format(utf8):
        return []
    trees = parse_newick(utf8, file, support_field)
    return [trees] if len(trees.nodes) else []


def _no_trees(text: Text) -> InputError:
    kind = _other_format(text.utf8)
    cause = f"this looks like {kind}, not Newick, NEXUS or NeXML trees" if kind else None
    return InputError(f"{text.file}: {cause or 'the file holds no tree'}")


def _texts(source: TreeSource) -> Iterable[Text]:
    if isinstance(source, _DendroPyTrees):
        return [Text("DendroPy trees", foreign.dendropy_as_newick(source, "DendroPy trees"), False)]
    if isinstance(source, str | os.PathLike) or hasattr(source, "read"):
        return read_texts(source)
    raise TypeError(f"cannot read trees from {type(source).__name__}")


class _DendroPyTrees(list[Any]):
    """Trees that are read together, as one file is."""


def _separate_sources(source: TreeSource) -> Iterator[TreeSource]:
    is_tree_list = hasattr(source, "taxon_namespace") and not hasattr(source, "seed_node")
    is_single = isinstance(source, str) or hasattr(source, "read") or hasattr(source, "seed_node")
    items = source if is_tree_list or (isinstance(source, Iterable) and not is_single) else [source]
    for are_trees, run in groupby(items, lambda item: hasattr(item, "seed_node")):
        if are_trees:
            yield _DendroPyTrees(run)
        else:
            yield from (_DendroPyTrees(i) if hasattr(i, "taxon_namespace") else i for i in run)


def _read_source(source: TreeSource, support_field: SupportField | None) -> list[TreeSet]:
    if isinstance(source, TreeSet):
        return [source]
    files, passed_over = [], []
    for text in _texts(source):
        if parts := _parse(text, support_field):
            files.append(replace(TreeSet.concatenate(parts), files=((0, text.file),)))
        elif text.is_member:
            passed_over.append(text.file)
        else:
            raise _no_trees(text)
    if passed_over:
        number = counted(len(passed_over), "file")
        log.warning(f"found no tree in {number}: {listing(passed_over)}")
    if not files:
        raise InputError(f"{source}: no file in it holds a tree")
    return files


def _named(trees: TreeSet, among_files: bool) -> TreeSet:
    """Trees without a name of their own take their file's name, or their number."""
    if all(trees.names):
        return trees
    stem = PurePath(_PACKING_SUFFIXES.sub("", trees.files[0][1])).name
    stem = _TREE_SUFFIXES.sub("", stem)
    if among_files and len(trees) == 1:
        return replace(trees, names=(stem,))
    prefix = f"{stem}:" if among_files else ""
    return replace(trees, names=tuple(n or f"{prefix}{i}" for i, n in enumerate(trees.names, 1)))


@standalone
def _first_repeat(nodes: Array, offsets: Array, last_tree: Array) -> tuple[int, int]:
    for tree in range(len(offsets) - 1):
        for node in range(offsets[tree], offsets[tree + 1]):
            slot = (nodes[node] + 1) * (nodes[node] >= 0)  # internal nodes share 0: no branching
            if (last_tree[slot] == tree) & (slot > 0):
                return tree, slot - 1
            last_tree[slot] = tree
    return -1, -1


def _refuse_repeated_leaves(trees: TreeSet) -> None:
    tree, taxon = _first_repeat(trees.nodes, trees.offsets, np.full(len(trees.taxa) + 1, -1))
    if tree >= 0:
        raise InputError(
            f"{trees.place(tree)}: the leaf {trees.taxa[taxon]} appears more than once. Give each "
            "sample a name of its own; -a maps several samples to a species"
        )


def load_trees(source: TreeSource, support_field: SupportField | None = None) -> TreeSet:
    """As `read_trees`, but supports are passed over unless a field is given."""
    if isinstance(source, TreeSet):
        return source
    files = [f for item in _separate_sources(source) for f in _read_source(item, support_field)]
    if not files:
        raise InputError("no trees were given")
    trees = TreeSet.concatenate([_named(trees, len(files) > 1) for trees in files])
    for count, limit, things in (
        (len(trees), limits.MAX_TREES, "trees"),
        (len(trees.taxa), limits.MAX_TAXA, "taxa"),
    ):
        if count > limit:
            raise InputError(
                f"{trees.place(len(trees) - 1)}: more {things} than the limit of {limit:,}"
            )
    _refuse_repeated_leaves(trees)
    return trees


def checked_field(support_field: SupportField | None) -> SupportField:
    if isinstance(support_field, int) and support_field < 1:
        raise InputError(f"support fields are counted from 1, so {support_field} is not one")
    return support_field or LAST_FIELD


def read_trees(source: TreeSource, *, support_field: int | str | None = None) -> TreeSet:
    """Read trees once, to score them many times.

    `source` is a path (a file, a folder, an archive, or `-` for standard input), an open file, a
    DendroPy `Tree` or `TreeList`, or a list of these. `support_field` picks the support in labels
    such as `80.5/95` (counted from 1; the last by default) or names a `key=value` annotation.
    """
    return load_trees(source, checked_field(support_field))
