"""A species tree with a table of its branches: what a figure shows, wherever it came from."""

import csv
import io
import math
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from localpp.base.errors import InputError, counted, log
from localpp.output.cautions import cautions
from localpp.reading.text import read_texts
from localpp.scoring.numbers import branch_numbers, concordance_numbers
from localpp.scoring.values import BranchValues
from localpp.trees.branches import Branch, branch_ids, internal_branches
from localpp.trees.tree import Tree

Cell = float | str
# The column behind each unit of length. A tree without our labels does not say what its are.
LENGTH_COLUMNS = {
    "substitutions": "length_substitutions",
    "calibrated": "length_calibrated",
    "coalescent": "length",
    "unknown": "length_written",
}


@dataclass(frozen=True, eq=False)
class AnnotatedTree:
    tree: Tree
    columns: dict[str, list[Cell]]  # named as in the table, with a row for each of `branches`
    terminal: dict[str, dict[str, float]] = field(default_factory=dict)  # by unit, then taxon
    is_rooted: bool = False
    prior_rate: float | None = None

    @cached_property
    def branches(self) -> list[Branch]:
        return internal_branches(self.tree)

    @cached_property
    def ids(self) -> list[str]:
        return branch_ids(self.tree, self.branches)

    @property
    def units(self) -> list[str]:
        """Those that it has lengths in, with its own first."""
        return [unit for unit, column in LENGTH_COLUMNS.items() if column in self.columns]

    def cell(self, column: str, row: int) -> Cell:
        if column == "branch":
            return self.ids[row]
        return self.columns[column][row] if column in self.columns else math.nan

    def number(self, column: str, row: int) -> float:
        value = self.cell(column, row)
        return math.nan if isinstance(value, str) else value

    def triple(self, name: str, row: int) -> list[float]:
        """`q`, `f` or `pp` of the three topologies; empty if the branch lacks one of them."""
        values = [self.number(f"{name}{number}", row) for number in (1, 2, 3)]
        return [] if any(map(math.isnan, values)) else values


def terminal_lengths(tree: Tree, by_node: list[float]) -> dict[str, float]:
    """A leaf beside a root of two children has both their edges."""
    lengths = {n: by_node[n] for n, below in enumerate(tree.children) if not below}
    if len(top := tree.children[tree.root]) == 2:
        whole = np.nansum([by_node[node] for node in top])
        lengths |= {n: float(whole) for n in top if n in lengths and not math.isnan(lengths[n])}
    return {tree.name(node): own for node, own in lengths.items() if not math.isnan(own)}


def annotated(values: BranchValues) -> AnnotatedTree:
    numbers = branch_numbers(values) | concordance_numbers(values) | values.further
    columns: dict[str, list[Cell]] = {name: own.tolist() for name, own in numbers.items()}
    marks, tree = cautions(values) | dict(values.remarks), values.tree
    rows = range(len(values.branches))
    columns["note"] = ["; ".join(text for text in marks if marks[text][row]) for row in rows]
    sampled = {
        tree.name(n): float(values.length_from(f)) for n, f in values.counts.terminal.items()
    }
    terminal = {"coalescent": sampled}
    if values.substitutions is not None:
        terminal["substitutions"] = terminal_lengths(tree, values.substitutions.tolist())
    is_rooted = values.is_rooted or bool(values.further)  # both need an outgroup
    return AnnotatedTree(tree, columns, terminal, is_rooted, values.prior_rate)


def _cell(text: str, is_comma_decimal: bool) -> Cell:
    try:
        number = text.replace(",", ".") if is_comma_decimal else text
        return math.nan if text.strip() in ("", "NA") else float(number)
    except ValueError:
        return text.removeprefix("'")


def with_table(shown: AnnotatedTree, path: str) -> AnnotatedTree:
    """With the columns of a table that has `branch`, such as `--table` writes."""
    lines = b"\n".join(part.utf8 for part in read_texts(path)).decode(errors="replace").splitlines()
    while lines:  # past any title
        separator = max("\t;,", key=(line := lines.pop(0)).count)
        header = [name.strip() for name in next(csv.reader([line], delimiter=separator), [])]
        if "branch" in (folded := [name.lower() for name in header]):
            break
    else:
        raise InputError(f"{path}: it has no column `branch`, of the ids that --table gives")
    csv.field_size_limit(max([csv.field_size_limit(), *map(len, lines)]))
    key = folded.index("branch")
    rows: dict[str, list[str]] = {}
    for cells in csv.reader(io.StringIO("\n".join(lines)), delimiter=separator):
        cells += [""] * len(header)
        if (name := cells[key].strip()) and rows.setdefault(name, cells) != cells:
            raise InputError(f"{path}: the branch {name} has two rows that differ")
    if not (found := len(rows.keys() & set(shown.ids))):
        raise InputError(f"{path}: none of its branches is in the tree; were their taxa the same?")
    if found < len(shown.ids):
        log.info(f"{path} has no row for {counted(len(shown.ids) - found, 'branch', 'branches')}")
    own = [rows.get(name, [""] * len(header)) for name in shown.ids]
    # The tree's own columns win: another rooting would number the two alternatives otherwise.
    added = {
        name: [_cell(cells[index], separator != ",") for cells in own]
        for index, name in enumerate(header)
        if name and index != key and name not in shown.columns
    }
    return replace(shown, columns=shown.columns | added)
