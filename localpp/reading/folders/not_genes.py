"""Files among the gene trees that are no genes: species trees, and copies of other files."""

import os
import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from localpp.base.errors import listing, log
from localpp.trees.treeset import TreeSet, name_key

_SPECIES_TREE_NAME = re.compile(
    r"(?i)(?:.*[._-])?(?:species(?:[._ -]?tree)?|w?astral\d?(?:[._-](?:out|output|tree))?)"
    r"(?:_(?:(?:un)?rooted|node|labels|at|outgroup|\d+(?=\.txt)))*(?:\.[a-z]+)*"
)
_QUARTET_LABEL = re.compile(rb"[\[;,&]pp1=|[\[;,&]q1=")
_SUPPORT_LABEL = re.compile(rb"\)\s*[\d.]|\[\d|prob=")


class TreeFile(NamedTuple):
    name: str
    trees: TreeSet
    has_supports: bool
    is_scored: bool
    is_member: bool  # of a folder or an archive, and so not chosen by the user

    @classmethod
    def of(cls, name: str, trees: TreeSet, text: bytes, is_member: bool) -> "TreeFile":
        has_supports, is_scored = (
            p.search(text[:50_000]) for p in (_SUPPORT_LABEL, _QUARTET_LABEL)
        )
        return cls(name, trees, bool(has_supports), bool(is_scored), is_member)


def _is_same_file(one: str, other: str) -> bool:
    return os.path.exists(one) and os.path.exists(other) and os.path.samefile(one, other)


def without_species_trees(files: list[TreeFile], given: Sequence[str]) -> list[TreeFile]:
    """Leave out the files that were `given` as species trees, and a few that are named as such."""
    likely = {
        file.name
        for file in files
        if len(file.trees) == 1
        and (file.is_scored or _SPECIES_TREE_NAME.fullmatch(os.path.basename(file.name)))
    }
    if 2 * len(likely) > sum(len(file.trees) for file in files):  # so this is how genes are named
        likely = set()
    likely.update(file.name for file in files if any(_is_same_file(file.name, g) for g in given))
    genes = [file for file in files if file.name not in likely]
    if not likely or not genes:
        return files
    log.info(f"left out as a species tree, which is no gene: {listing(sorted(likely))}")
    return genes


def warn_about_species_tree(genes: TreeSet, species: TreeSet) -> None:
    """`cat *.tre` takes the species tree along. Only its lengths can tell it from a gene tree."""
    nodes, lengths = species.nodes[species.span(0)], species.lengths[species.span(0)]
    starts = genes.offsets[:-1][np.diff(genes.offsets) == len(nodes)]
    for node in range(min(len(nodes), 3)):
        starts = starts[np.isclose(genes.lengths[starts + node], lengths[node], equal_nan=True)]
    if len(genes) < 3 or len(starts) != 1:
        return
    tree = int(np.searchsorted(genes.offsets, starts[0], "right")) - 1
    own, theirs = (
        [name_key(trees.taxa[code]) if code >= 0 else code for code in codes.tolist()]
        for trees, codes in ((genes, genes.nodes[genes.span(tree)]), (species, nodes))
    )
    if own == theirs and np.array_equal(genes.lengths[genes.span(tree)], lengths, equal_nan=True):
        log.warning(
            f"{genes.place(tree)} is a copy of the species tree; remove it if it is no gene"
        )


def fingerprint(trees: TreeSet, tree: int) -> bytes:
    """Its terminal lengths, if they are varied enough to tell it from any other gene's tree."""
    span = trees.span(tree)
    lengths = np.sort(trees.lengths[span][trees.nodes[span] >= 0]).round(6)
    is_distinctive = np.count_nonzero(np.diff(lengths) > 0) >= 2 and (lengths % 1).any()
    return lengths.tobytes() if is_distinctive else b""


def without_copies(files: list[TreeFile]) -> list[TreeFile]:
    """Leave out a file whose trees are all in another with supports, or in one that joins many."""
    if len(files) < 2:
        return files

    def merit(file: TreeFile) -> tuple[bool, int]:
        return file.has_supports, len(file.trees)

    holders: dict[bytes, TreeFile] = {}
    copies = {}
    for file in sorted(files, key=merit, reverse=True):
        fingerprints = [
            m for tree in range(len(file.trees)) if (m := fingerprint(file.trees, tree))
        ]
        if fingerprints and all(
            m in holders and merit(holders[m]) > merit(file) for m in fingerprints
        ):
            copies[file.name] = f"{file.name} (in {holders[fingerprints[0]].name})"
        else:
            for mark in fingerprints:
                holders.setdefault(mark, file)
    if copies:
        log.info(
            f"left out, since their trees are in another file: {listing([*copies.values()], 3)}"
        )
    return [file for file in files if file.name not in copies]
