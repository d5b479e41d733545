"""Warnings about trees that count as genes, though they are of one locus."""

import re
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from localpp.base.errors import counted, listing, log
from localpp.base.limits import MAX_BRANCH_LENGTH
from localpp.reading.folders.not_genes import fingerprint
from localpp.reading.folders.run_files import holds_replicates
from localpp.reading.folders.same_locus import TreeProfile, evenly_spaced, look_like_replicates
from localpp.trees.treeset import TreeSet

# How MrBayes and BEAST name the steps of a chain, and the numbers before a tree in RevBayes's.
_CHAIN_STEP = re.compile(r"(?:gen|rep)\.\d+|STATE_\d+|\d+(?:\s+-?\d+\.?\d*(?:e[-+]?\d+)?){3}")
_FILES_TRIED, _TREES_TRIED = 5, 8


def _holds_one_locus(trees: TreeSet, titles: Sequence[str], file: str, own: range) -> bool:
    if len(own) < 2:
        return False
    if holds_replicates(file) or _CHAIN_STEP.match(titles[own[-1]]):
        return True
    # Most files are settled by this alone, since genes differ in their taxa or their rates.
    tried = evenly_spaced(own, _TREES_TRIED)
    totals = [np.nansum(trees.lengths[trees.span(tree)]) for tree in tried]
    if not 0 < max(totals) < 1.5 * min(totals):
        return False
    return look_like_replicates([TreeProfile(trees, tree) for tree in tried])


def _warn_about_samples(trees: TreeSet, titles: Sequence[str]) -> bool:
    files = trees.files or ((0, "the input"),)
    ends = [*(first for first, _ in files[1:]), len(trees)]
    spans = [(name, range(first, end)) for (first, name), end in zip(files, ends, strict=True)]
    for file, own in evenly_spaced([span for span in spans if len(span[1]) > 1], _FILES_TRIED):
        if _holds_one_locus(trees, titles, file, own):
            log.warning(
                f"{file} looks like a posterior or bootstrap sample of one gene, yet each tree "
                "counts as a gene, which inflates support. Give one tree a gene, or say with -w "
                "how many trees each gene has"
            )
            return True
    return False


def _warn_about_repeats(trees: TreeSet) -> None:
    """Equal topologies are ordinary. Equal lengths on every branch are not."""
    filled = np.flatnonzero(np.diff(trees.offsets))
    if len(filled) < 2:
        return
    totals = np.add.reduceat(
        np.fmax(trees.lengths, 0).clip(max=MAX_BRANCH_LENGTH), trees.offsets[filled]
    ).round(9)
    _, total_of_tree, counts = np.unique(totals, return_inverse=True, return_counts=True)
    alike = defaultdict(list)
    for tree in filled[(counts[total_of_tree] > 1) & (totals > 0)].tolist():
        if mark := fingerprint(trees, tree):
            alike[mark].append(tree)
    if repeats := sorted((later, own[0]) for own in alike.values() for later in own[1:]):
        places = [f"{trees.place(later)} (as {trees.place(first)})" for later, first in repeats]
        log.warning(
            f"{counted(len(repeats), 'tree repeats', 'trees repeat')} an earlier one, lengths and "
            f"all, and a locus that counts twice inflates support: {listing(places)}"
        )


def warn_about_replicates(trees: TreeSet, titles: Sequence[str]) -> None:
    """`titles` are the trees' names as they were written."""
    if not _warn_about_samples(trees, titles):
        _warn_about_repeats(trees)
