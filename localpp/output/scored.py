"""Reading back a tree that localpp, ASTRAL or ASTER scored, with the values that it has."""

import json
import math
import os
import re
from collections import Counter
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from localpp.base.arrays import Array
from localpp.base.errors import InputError, log
from localpp.base.options import DEFAULT_PRIOR_RATE
from localpp.output.nexus import NOTE_PUNCTUATION, RESULT_TYPES
from localpp.output.nhx import read_comment
from localpp.reading.text import is_nexus, joined_text, named_stream
from localpp.reading.trees.load import checked_field, load_trees
from localpp.reading.trees.supports import SupportField
from localpp.scoring.columns import COLUMNS, FREQUENCIES
from localpp.scoring.notes import MISFIT, MISFIT_WARNING
from localpp.scoring.table import BranchTable, frequency_columns, terminal_lengths
from localpp.statistics.prior import prior_rate_behind
from localpp.trees.branches import internal_branches
from localpp.trees.gene_tree import GeneTree, has_values
from localpp.trees.tree import Tree
from localpp.trees.treeset import TreeSet

_LABEL = re.compile(rb'\[(?=(?:[^]]*[&;,])?(?:(?:q1|f1|pp1|CULength)=|branch_id="b))[^]]*\]')
_FIELD = re.compile(r"(\w+)=([^;,\]]+)")
_NOTE = re.compile(rb'[&,]note="([^"]*)"')
_RESULT = re.compile(rb"(?i)\bbegin\s+localpp\s*;\s*(?:result\s*'([^']*)')?")
_OUR_NAMES = {"coalescent_length": "length", "SULength": "length_substitutions"}
_NOT_COLUMNS = ("QC", "EN", "localPP", "CULength")
_ASTERS_ORDER = {f"{name}{2 + i}": f"{name}{3 - i}" for name in ("q", "f", "pp") for i in (0, 1)}
_NEEDS_FREQUENCIES = "write it with -t 2 (ASTER: -u 2), or give the gene trees with -i"


def has_aster_labels(text: bytes) -> bool:
    """ASTER's second topology pairs the left child with the sister, and ASTRAL's the right."""
    return bool(re.search(rb"[\[;](?:localPP|CULength)=", text))


def _fields(label: bytes, names: dict[str, str]) -> dict[str, float]:
    fields = {}
    for key, text in _FIELD.findall(label.decode(errors="replace")):
        with suppress(ValueError):
            fields[names.get(key, key)] = float(text)
    return fields


def _note(label: bytes) -> str:
    note = b"".join(_NOTE.findall(label)).decode(errors="replace")
    for mark, stand_in in NOTE_PUNCTUATION.items():
        note = note.replace(stand_in, mark)
    return note


def _result(text: bytes, path: object) -> dict[str, Any]:
    """What our NEXUS says of its first tree as a whole; empty for any other file."""
    if not (block := _RESULT.search(text)):
        return {}
    with suppress(ValueError, KeyError, TypeError):
        result = json.loads(block[1])
        if all(isinstance(result[name], types) for name, types in RESULT_TYPES.items()):
            return {name: result[name] for name in RESULT_TYPES}
    raise InputError(f"{path}: its `localpp` block is damaged; without it, the tree can be read")


def _is_bootstrapped(trees: TreeSet) -> bool:
    """Replicates, then their consensus, which has no lengths, and last the main tree."""
    last = range(len(trees))[-3:]
    return [has_values(trees.lengths[trees.span(tree)]) for tree in last][1:] == [False, True]


class _ScoredFile:
    """The main tree of a file, and what stands on each of its internal branches."""

    def __init__(self, path: str | os.PathLike[str], field: SupportField | None) -> None:
        text = joined_text(path)
        names = _OUR_NAMES | (_ASTERS_ORDER if has_aster_labels(text) else {})
        self._is_nexus = is_nexus(text)
        labels: list[bytes] = []

        def numbered(label: re.Match[bytes]) -> bytes:
            labels.append(label[0])
            return b"[&label_number=%d]" % (len(labels) - 1)

        # Errors are raised from the text as it is, so that their columns are right.
        trees = load_trees(named_stream(text, path), checked_field(field))
        self._is_bootstrapped = _is_bootstrapped(trees)
        if self._is_bootstrapped:
            log.info(f"{path} holds bootstrap replicates; its last tree, the main one, was used")
            trees = trees.take([len(trees) - 1])
        elif field is None and (marked := _LABEL.sub(numbered, text)) != text:
            trees = load_trees(named_stream(marked, path), "label_number")
        if len(trees) > 1:
            log.info(f"{path} holds several trees; the first was used")
        self.tree = Tree.from_set(trees)
        self.branches, self._supports = internal_branches(self.tree), GeneTree.of(trees, 0).supports
        on_branches = np.array([np.fmax(*self._supports[[b.node, b.twin]]) for b in self.branches])
        rows = [
            {} if np.isnan(own) else _fields(labels[int(own)], names) if labels else {"label": own}
            for own in on_branches
        ]
        keys = dict.fromkeys(key for row in rows for key in row)
        self.columns = {key: np.array([row.get(key, np.nan) for row in rows]) for key in keys}
        self.terminal = terminal_lengths(self.tree, self.tree.lengths)
        notes = [_note(labels[int(own)]) if labels and own >= 0 else "" for own in on_branches]
        self.notes = np.array(notes, object)
        first = text if len(trees) == 1 else text.lstrip().partition(b"\n")[0]
        comment = read_comment(first, self.tree, path)
        if comment.columns and field is None:  # it holds all that the labels do
            self.notes, self.columns = comment.columns.pop("note"), comment.columns
        elif comment.is_misfit:
            self.notes[:] = MISFIT
        self.result = _result(text, path) if self._is_nexus else {}

    def lengths(self, is_root_written_twice: bool) -> Array:
        def length(node: int, twin: int) -> float:
            own = [x for n in {node, twin} if not math.isnan(x := self.tree.lengths[n])]
            is_twice = is_root_written_twice and not self._is_nexus and len(set(own)) == 1
            return math.nan if not own else max(own) if is_twice else sum(own)

        return np.array([length(branch.node, branch.twin) for branch in self.branches])

    @property
    def frequencies(self) -> Array | None:
        if not set(FREQUENCIES.names) <= self.columns.keys():
            return None
        found = np.column_stack([self.columns[name] for name in FREQUENCIES.names])
        is_usable = np.isfinite(found).all(axis=1) & (found >= 0).all(axis=1)
        is_usable &= [bool(branch.groups) for branch in self.branches]
        return np.where(is_usable[:, None], found, 0) if is_usable.any() else None

    def with_units(self) -> tuple[dict[str, Array], dict[str, dict[str, float]]]:
        """Its columns, with its lengths under their right name, and its terminal lengths."""
        columns = {key: own for key, own in self.columns.items() if key not in _NOT_COLUMNS}
        if "CULength" in self.columns:
            columns.setdefault("length", self.columns["CULength"])
        summed, counts = self.lengths(False), Counter(self.terminal.values())
        if "length_substitutions" in columns:
            is_drawn = np.isclose(summed, columns["length_substitutions"], 1e-3).mean() > 0.5
            return columns, {"substitutions": self.terminal} if is_drawn else {}
        if np.isnan(summed).all():
            return columns, {}
        # Coalescent trees have no terminal lengths, or placeholders, which repeat.
        measured = {name: own for name, own in self.terminal.items() if counts[own] == 1}
        has_terminals = len(measured) > max(2, len(self.tree.taxa) / 2)
        # Bare labels that are no posteriors are another program's, such as CASTER's.
        is_foreign = (columns.get("label", np.zeros(0)) > 1).any() and not self._is_bootstrapped
        if self.frequencies is None and (has_terminals or is_foreign):
            return columns | {"length_written": summed}, {"unknown": self.terminal}
        columns.setdefault("length", self.lengths(is_root_written_twice=True))
        return columns, {"coalescent": measured}


def _whole(written: _ScoredFile) -> BranchTable:
    """From our NEXUS, which leaves nothing to derive."""
    result, absent = dict(written.result), np.full(len(written.branches), np.nan)
    columns = {name: written.columns.get(name, absent) for name in result.pop("columns")}
    result["warnings"] = tuple(result["warnings"])
    return BranchTable(written.tree, written.branches, columns | {"note": written.notes}, **result)


def _completed(written: _ScoredFile, path: object, prior_rate: float | None) -> BranchTable:
    """From a file that does not say its prior's rate, which is recovered from its values."""
    (columns, terminal), frequencies = written.with_units(), written.frequencies
    # These lengths of ours need an outgroup. ASTER gives substitutions without one.
    needed_root = not columns.keys().isdisjoint(["length_calibrated", "length_substitutions"])
    is_rooted = needed_root and "CULength" not in written.columns
    columns |= {"note": written.notes} if any(written.notes) else {}
    table = BranchTable(
        written.tree, written.branches, columns, terminal=terminal, is_rooted=is_rooted
    )
    table = table.with_warnings([MISFIT_WARNING] if table.is_misfit else [])
    if frequencies is None:
        return table
    if prior_rate is None:
        prior_rate = prior_rate_behind(frequencies, table.triple("pp"), table.numbers("length"))
    if prior_rate is None:
        log.info(f"no lambda gives the posteriors of {path}; what it lacks is found with 0.5")
        prior_rate = DEFAULT_PRIOR_RATE
    table = replace(table, prior_rate=prior_rate).with_columns(frequency_columns(frequencies))
    return table.with_branch_warnings()


def read_table(
    path: str | os.PathLike[str], prior_rate: float | None = None, field: SupportField | None = None
) -> BranchTable:
    """What the tree has is kept, and the rest of the table is derived from its frequencies.

    A `prior_rate` asks for posteriors and coalescent lengths to be found again with it. A `field`
    asks for that part of the labels alone.
    """
    written = _ScoredFile(path, field)
    if not written.columns and not written.result:
        raise InputError(f"{path}: the tree has no values on its branches; {_NEEDS_FREQUENCIES}")
    table = _whole(written) if written.result else _completed(written, path, prior_rate)
    if prior_rate is None:
        return table
    require_frequencies(table, path)
    stale = {name for name, group in COLUMNS.items() if group.derive} - {"note"}
    kept = {name: column for name, column in table.given.items() if name not in stale}
    return replace(table, given=kept, prior_rate=prior_rate)


def require_frequencies(table: BranchTable, path: object) -> None:
    if table.prior_rate is None:
        raise InputError(f"{path}: the tree has no quartet frequencies; {_NEEDS_FREQUENCIES}")
