"""The table of branches: all that is known of a scored species tree, wherever it came from."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from localpp.base.arrays import Array
from localpp.base.errors import InputError
from localpp.base.options import LengthEstimate
from localpp.genes.families import Families
from localpp.scoring.columns import COLUMNS, FREQUENCIES, LENGTH_COLUMNS
from localpp.scoring.evidence import Evidence
from localpp.scoring.notes import MISFIT, NOTE_SEPARATOR, branch_warnings, with_notes
from localpp.trees.branches import Branch, branch_ids
from localpp.trees.tree import Tree

Cell = float | str


@dataclass(frozen=True, eq=False, repr=False)
class BranchTable:
    """`table[name]` is a column, with a row for each of `branches` and NaN where there is no value.

    A column that was given, by counting or by a file, stands as it is. Any other is derived once,
    on first use, so that writing a tree does not wait for SciPy.
    """

    tree: Tree
    branches: list[Branch]
    given: Mapping[str, Array]
    prior_rate: float | None = None  # None if there are no frequencies to derive columns from
    length_estimate: LengthEstimate = "map"
    terminal: Mapping[str, Mapping[str, float]] = field(default_factory=dict)  # by unit and taxon
    warnings: tuple[str, ...] = ()  # on the whole; each branch's own are in the column `note`
    is_rooted: bool = False  # on purpose, and not just as it was written
    samples: Mapping[str, list[str]] = field(default_factory=dict)  # where not the taxon itself
    gene_count: int | None = None
    quartet_score: int | None = None  # None if the tree has a polytomy
    resolved_quartets: int | None = None
    constraint_cost: float = 0
    # Of the genes, and so not written with the tree.
    gene_names: tuple[str, ...] = ()
    per_gene: Array | None = None  # gene, branch, topology; NaN where the gene has no quartet there
    families: Families | None = None
    _derived: dict[str, Array] = field(default_factory=dict, init=False)

    @cached_property
    def columns(self) -> list[str]:
        """The names of those that it has: the declared ones in their order, and then any others."""
        can_derive = self.prior_rate is not None
        declared = (n for n in COLUMNS if n in self.given or (can_derive and COLUMNS[n].derive))
        return list(dict.fromkeys([*declared, *self.given]))

    def __contains__(self, name: str) -> bool:
        return name in self.columns

    def __getitem__(self, name: str) -> Array:
        if name in self.given:
            return self.given[name]
        if name not in self._derived:
            if name not in self or not (derive := COLUMNS[name].derive):
                raise KeyError(name)
            for own, column in COLUMNS[name].filled(derive(self._evidence)).items():
                is_text = column.dtype == object
                self._derived[own] = np.where(self.has_values | is_text, column, np.nan)
        return self._derived[name]

    def cell(self, name: str, row: int) -> Cell:
        """Of a column, or of `branch`."""
        value: Cell = self.ids[row] if name == "branch" else self[name][row]
        return value

    def numbers(self, name: str) -> Array:
        """A column that may be absent, or hold a user's text; both give NaN."""
        column = self[name] if name in self else np.full(len(self.branches), np.nan)
        if column.dtype != object:
            return column
        return np.array([math.nan if isinstance(cell, str) else cell for cell in column])

    def triple(self, name: str) -> Array:
        """`q`, `f` or `pp`, with a column for each topology."""
        return np.column_stack([self.numbers(f"{name}{number}") for number in (1, 2, 3)])

    def has_note(self, note: str) -> Array:
        notes = self["note"] if "note" in self else [""] * len(self.branches)
        return np.array([note in str(own).split(NOTE_SEPARATOR) for own in notes], bool)

    @property
    def is_misfit(self) -> bool:
        """Whether it was calibrated by a simulation that does not resemble its gene trees."""
        return bool(self.has_note(MISFIT).any())

    def with_columns(self, columns: Mapping[str, Array]) -> BranchTable:
        return replace(self, given={**self.given, **columns})

    def with_notes(self, notes: Mapping[str, Array]) -> BranchTable:
        """Each note goes on the branches that it marks."""
        return self.with_columns({"note": with_notes(self["note"], notes)})

    def with_warnings(self, warnings: Iterable[str]) -> BranchTable:
        return replace(self, warnings=(*self.warnings, *warnings))

    def with_branch_warnings(self) -> BranchTable:
        """A warning for each sort of caution, which names the first few branches that need it."""

        def describe(row: int) -> str:
            clade = self.tree.clade(self.branches[row].node)
            return f"{self.ids[row]} ({clade[0]} to {clade[-1]})"

        return self.with_warnings(branch_warnings(self._evidence, describe))

    @cached_property
    def _evidence(self) -> Evidence:
        return Evidence(
            self.frequencies, self.is_resolved, self.required_rate, self.length_estimate
        )

    @property
    def required_rate(self) -> float:
        if self.prior_rate is None:
            raise InputError("the tree has no quartet frequencies")
        return self.prior_rate

    @cached_property
    def frequencies(self) -> Array:
        """With zeros where there are no values."""
        return np.nan_to_num(self.triple("f"))

    @cached_property
    def has_values(self) -> Array:
        """False beside a polytomy, and where no gene informs the branch."""
        return ~np.isnan(self.numbers("f1"))

    @cached_property
    def is_resolved(self) -> Array:
        """False beside a polytomy."""
        return np.array([bool(branch.groups) for branch in self.branches], bool)

    @cached_property
    def ids(self) -> list[str]:
        return branch_ids(self.tree, self.branches)

    @cached_property
    def row_of_node(self) -> dict[int, int]:
        """The row of the branch above each node, for the branches that have values."""
        return {
            node: row
            for row, branch in enumerate(self.branches)
            if self.has_values[row]
            for node in (branch.node, branch.twin)
        }

    @property
    def units(self) -> list[str]:
        """Those that it has lengths in. The first is that of a written or drawn tree."""
        return [unit for unit, name in LENGTH_COLUMNS.items() if name in self]

    def samples_of(self, taxon: str) -> list[str]:
        return self.samples.get(taxon, [taxon])


def frequency_columns(frequencies: Array) -> dict[str, Array]:
    """Rows that hold nothing, or only rounding error, become NaN."""
    has_values = frequencies.sum(axis=1) > 1e-12
    return FREQUENCIES.filled(np.where(has_values, frequencies.T, np.nan))


def terminal_lengths(tree: Tree, by_node: list[float]) -> dict[str, float]:
    """A leaf beside a root of two children has both their edges."""
    lengths = {n: by_node[n] for n, below in enumerate(tree.children) if not below}
    if len(top := tree.children[tree.root]) == 2:
        whole = np.nansum([by_node[node] for node in top])
        lengths |= {n: float(whole) for n in top if n in lengths and not math.isnan(lengths[n])}
    return {tree.name(node): own for node, own in lengths.items() if not math.isnan(own)}
