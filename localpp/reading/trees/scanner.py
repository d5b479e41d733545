"""The compiled Newick reader: one pass from bytes to flat arrays, with no recursion."""

import math
from typing import NamedTuple

import numpy as np

from localpp.base.arrays import Array
from localpp.base.limits import MAX_NESTING, MAX_TAXA, MAX_TREES
from localpp.compiling.jit import inlined, routine, standalone
from localpp.reading.trees.tokens import (
    CLOSE,
    COLON,
    COMMA,
    DOUBLE_QUOTE,
    END,
    GREATER,
    HASH,
    OPEN,
    OPEN_BRACE,
    OPEN_COMMENT,
    QUOTE,
    SEMICOLON,
    comment_end,
    is_blank,
    is_line_break,
    label_end,
    line_end,
    quoted_end,
    read_length,
    skip_filler,
)

FINE, NO_NAME, IN_TREE, IN_LENGTH, OUTSIDE_TREE, TOO_DEEP, TOO_MANY_TAXA, TOO_MANY_TREES = range(8)
# Wrapped lines, quotes and the ids of genes give one taxon many spellings, which are merged later.
_MAX_SPELLINGS = 50 * MAX_TAXA


class Scan(NamedTuple):
    """What the scanner fills. A span is a start and an end in the text."""

    nodes: Array  # as in TreeSet, but a leaf is an index into `spellings`
    lengths: Array
    suffixes: Array  # the span after each internal node's bracket; kept only if it has rows
    offsets: Array
    titles: Array  # the span before each tree
    spellings: Array  # the span of each distinct leaf name
    slots: Array  # an open-addressing hash table of `spellings`, shifted by one
    child_counts: Array  # of the brackets that are open


def room_for(text: Array, with_suffixes: bool) -> Scan:
    """Arrays that no reading of this text can overrun. Pages never written cost nothing."""
    opens, commas, semicolons = (
        int(np.count_nonzero(text == mark)) for mark in (OPEN, COMMA, SEMICOLON)
    )
    nodes = 2 * opens + commas
    trees = min(opens + semicolons, MAX_TREES) + 1
    spellings = min(opens + commas, _MAX_SPELLINGS) + 1
    return Scan(
        np.empty(nodes, np.int32),
        np.empty(nodes),
        np.zeros((nodes * with_suffixes, 2), np.int64),
        np.zeros(trees + 1, np.int64),
        np.zeros((trees, 2), np.int64),
        np.empty((spellings, 2), np.int64),
        np.zeros(2 << spellings.bit_length(), np.int32),
        np.empty(min(opens, MAX_NESTING) + 1, np.int32),
    )


@inlined
def _same_bytes(text: Array, start: int, other: int, size: int) -> bool:
    for offset in range(size):  # noqa: SIM110 - Numba does not compile all() of a generator
        if text[start + offset] != text[other + offset]:
            return False
    return True


@inlined
def _spelling_index(text: Array, start: int, end: int, scan: Scan, known: int) -> int:
    """The index of a leaf name; a new name gets the index `known`."""
    digest = 0
    for at in range(start, end):
        digest = (digest ^ text[at]) * 0x01000193 & 0xFFFFFFFF
    slot = digest & (len(scan.slots) - 1)
    while scan.slots[slot]:
        index: int = scan.slots[slot] - 1
        other, other_end = scan.spellings[index, 0], scan.spellings[index, 1]
        if other_end - other == end - start and _same_bytes(text, start, other, end - start):
            return index
        slot = (slot + 1) & (len(scan.slots) - 1)
    scan.slots[slot] = known + 1
    scan.spellings[known, 0], scan.spellings[known, 1] = start, end
    return known


@inlined
def _branch_fields(text: Array, at: int) -> tuple[int, float, int]:
    """Read `:length` and what may follow it. Also return the fault to blame if junk comes next."""
    at = skip_filler(text, at)
    if text[at] != COLON:
        return at, math.nan, IN_TREE
    at, length = read_length(text, skip_filler(text, at + 1))
    at = skip_filler(text, at)
    while text[at] == COLON:  # Rich Newick's support and probability
        at = skip_filler(text, read_length(text, at + 1)[0])
    if text[at] == HASH or text[at] == OPEN_BRACE:  # PAML's and pplacer's marks
        at = skip_filler(text, label_end(text, at))
    return at, length, IN_LENGTH


@routine
def _scan_tree(
    text: Array, at: int, scan: Scan, size: int, known: int
) -> tuple[int, int, int, int]:
    """Read from a tree's first bracket to its last: (fault, position, nodes, spellings)."""
    depth = 0
    while True:
        while text[at] == OPEN:
            if depth == MAX_NESTING:
                return TOO_DEEP, at, size, known
            scan.child_counts[depth] = 1
            depth += 1
            at = skip_filler(text, at + 1)
        end = label_end(text, at)
        if end == at:
            return NO_NAME, at, size, known
        if known == _MAX_SPELLINGS:
            return TOO_MANY_TAXA, at, size, known
        scan.nodes[size] = _spelling_index(text, at, end, scan, known)
        known += scan.nodes[size] == known
        at, scan.lengths[size], fault = _branch_fields(text, end)
        size += 1
        while text[at] == CLOSE:
            depth -= 1
            if scan.child_counts[depth] > 1:
                scan.nodes[size], scan.lengths[size] = -scan.child_counts[depth], math.nan
                size += 1
            if depth == 0:
                return FINE, at + 1, size, known
            start = at + 1
            at, length, fault = _branch_fields(text, label_end(text, skip_filler(text, start)))
            _add_to_branch(scan, size - 1, length, start, at)
        if text[at] != COMMA:
            return fault, at, size, known
        scan.child_counts[depth - 1] += 1
        at = skip_filler(text, at + 1)


@inlined
def _add_to_branch(scan: Scan, node: int, length: float, start: int, end: int) -> None:
    """A node with one child is not stored: its branch lengthens the child's."""
    if math.isnan(scan.lengths[node]):
        scan.lengths[node] = length
    elif not math.isnan(length):
        scan.lengths[node] += length
    if len(scan.suffixes) and scan.nodes[node] < 0:
        if scan.suffixes[node, 1] == 0:
            scan.suffixes[node, 0] = start
        scan.suffixes[node, 1] = end


@routine
def _after_root(text: Array, start: int) -> tuple[int, int]:
    """Pass the root's label and semicolon. A line break may stand in for the semicolon."""
    at, _, _ = _branch_fields(text, label_end(text, skip_filler(text, start)))
    if text[at] == SEMICOLON:
        return FINE, at + 1
    end = line_end(text, start)
    goes_on = text[at] == COMMA or text[at] == CLOSE
    if text[at] == END or (at >= end and not goes_on):
        return FINE, end
    next_line = text[skip_filler(text, end)]
    if at > end and next_line != COMMA and next_line != CLOSE and next_line != COLON:
        return FINE, end
    return OUTSIDE_TREE, at


@routine
def _remark_end(text: Array, start: int, after_words: bool) -> int:
    """If the bracket at `start` is a remark in a header, as in "trees (RAxML)", return its end."""
    close = start + 1
    while text[close] != CLOSE:
        if text[close] == OPEN or text[close] == END or is_line_break(text[close]):
            return start
        close += 1
    at, goes_on = close + 1, False
    while text[at] != END and not is_line_break(text[at]):
        if text[at] == SEMICOLON:
            return start
        if text[at] == OPEN:
            return start if goes_on else close + 1
        goes_on |= text[at] == COMMA or text[at] == CLOSE
        at += 1
    return close + 1 if after_words else start


@routine
def _next_tree(text: Array, at: int) -> tuple[int, int]:
    """Pass headers and a title. Return where the title starts and the first byte not passed."""
    title, words, fasta_title = at, 0, False
    while text[at] != END and text[at] != CLOSE:
        byte, after = text[at], at + 1
        starts_word = words == 0 or is_blank(text[at - 1])
        if is_line_break(byte):
            words = 0
            if not fasta_title:
                title = after
        elif words == 0 and (byte == HASH or byte == GREATER):
            title, after, fasta_title = at, line_end(text, at), byte != HASH
        elif byte == OPEN_COMMENT or byte == OPEN:
            after = comment_end(text, at) if byte != OPEN else _remark_end(text, at, words > 0)
            if after == at:
                break
        elif byte == SEMICOLON and words == 1 and not _more_on_line(text, after):
            break  # a tree of one leaf
        elif starts_word and not is_blank(byte) and byte != SEMICOLON:
            words += 1
            if (byte == QUOTE or byte == DOUBLE_QUOTE) and text[after] != OPEN:
                end = quoted_end(text, at)
                after = end if at < end <= line_end(text, at) else after
        at = after
    return title, at


@routine
def _more_on_line(text: Array, at: int) -> bool:
    while is_blank(text[at]) and not is_line_break(text[at]):
        at += 1
    return text[at] != END and not is_line_break(text[at])


@standalone
def scan_trees(text: Array, at: int, scan: Scan) -> tuple[int, int, int, int]:
    """Read every tree from `at` on: (fault, its position, trees read, spellings seen)."""
    trees = size = known = 0
    while True:
        title, at = _next_tree(text, at)
        if text[at] == END:
            return FINE, at, trees, known
        if trees == MAX_TREES:
            return TOO_MANY_TREES, at, trees, known
        scan.titles[trees, 0], scan.titles[trees, 1] = title, at
        if text[at] == SEMICOLON:
            fault, at = FINE, at + 1
        elif text[at] == OPEN:
            fault, at, size, known = _scan_tree(text, at, scan, size, known)
            if fault == FINE:
                fault, at = _after_root(text, at)
        else:
            fault = OUTSIDE_TREE
        if fault != FINE:
            return fault, at, trees, known
        trees += 1
        scan.offsets[trees] = size
