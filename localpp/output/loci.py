"""The table of loci, and the sequences and loci that stand out in it."""

import csv
import io
import math
from collections import Counter
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from localpp.base.arrays import Array
from localpp.base.errors import counted, listing
from localpp.base.files import kept_as_text
from localpp.genes.long_branches import SUSPECT, excess_lengths
from localpp.sequences.alignment import Alignments
from localpp.sequences.screening import FRAGMENT, screen
from localpp.trees.treeset import TreeSet

_FAR = 5  # robust standard deviations above the median locus
_FEWEST_TO_COMPARE = 10
_OF_SEQUENCES = {
    "fragments": f"with data at under {FRAGMENT:.0%} of the sites (--min-coverage {FRAGMENT} "
    "leaves them out)",
    "odd_composition": "of a composition unlike the rest of the locus",
    "long_branches": f"on a terminal branch over {SUSPECT} times as long as expected",
}


class Fit(NamedTuple):
    model: str
    shape: float
    log_likelihood: float


def _far_above(values: Array, least_excess: float) -> Array:
    if len(values) < _FEWEST_TO_COMPARE:
        return np.zeros(len(values), bool)
    excess = values - np.median(values)
    is_far: Array = excess > max(_FAR * 1.4826 * np.median(np.abs(excess)), least_excess)
    return is_far


def _odd_loci(columns: dict[str, list[Any]], compositions: list[Array]) -> dict[str, Array]:
    """Each locus against the others of its type of data."""
    data, gaps = np.array(columns["data"]), np.array(columns["gaps"])
    mean_lengths = np.array(columns["tree_length"]) / np.maximum(
        2 * np.array(columns["taxa"]) - 3, 1
    )
    one_change = 1 / np.median(columns["sites"])  # less than that is chance
    odd = {name: np.zeros(len(data), bool) for name in ("gaps", "composition", "long branches")}
    for kind in set(data):
        rows = np.flatnonzero(data == kind)
        shares = np.array([compositions[row] for row in rows])
        distances = np.abs(shares - np.median(shares, axis=0)).sum(axis=1) / 2
        odd["gaps"][rows] = _far_above(gaps[rows], 0.25)
        odd["composition"][rows] = _far_above(distances, 0.1)
        odd["long branches"][rows] = _far_above(
            np.log(mean_lengths[rows] + one_change), math.log(4)
        )
    return odd


class LocusTable:
    """A row for each of `trees`, which were estimated from `alignments`."""

    def __init__(self, alignments: Alignments, trees: TreeSet, fits: Sequence[Fit]) -> None:
        rows, compositions = [], []
        self._flagged: dict[str, Counter[str]] = {name: Counter() for name in _OF_SEQUENCES}
        is_long = excess_lengths(trees) > SUSPECT
        for position, (alignment, fit) in enumerate(zip(alignments, fits, strict=True)):
            span = trees.span(position)
            found = screen(alignment := alignment.with_data())
            flagged = {
                "fragments": [alignment.taxa[row] for row in found.fragments],
                "odd_composition": [alignment.taxa[row] for row in found.odd_compositions],
                "long_branches": [trees.taxa[leaf] for leaf in trees.nodes[span][is_long[span]]],
            }
            for column, names in flagged.items():
                self._flagged[column].update(names)
            compositions.append(found.composition)
            rows.append(
                {
                    "locus": trees.names[position],
                    "taxa": len(alignment.taxa),
                    "sites": alignment.sites,
                    "data": alignment.alphabet.name,
                    "gaps": found.gaps,
                    "informative_sites": found.informative_sites,
                    **fit._asdict(),
                    "tree_length": float(np.nansum(trees.lengths[span])),
                    **{column: ", ".join(names) for column, names in flagged.items()},
                }
            )
        self.columns: dict[str, list[Any]] = {name: [row[name] for row in rows] for name in rows[0]}
        self._odd = _odd_loci(self.columns, compositions)
        self.columns["stands_out"] = [
            ", ".join(cause for cause, is_odd in self._odd.items() if is_odd[row])
            for row in range(len(rows))
        ]

    @property
    def warnings(self) -> list[str]:
        warnings = []
        for column, counts in self._flagged.items():
            if counts:
                names = listing([f"{name} ({count:,})" for name, count in counts.most_common()], 3)
                number = counted(counts.total(), "sequence")
                warnings.append(f"{number} {_OF_SEQUENCES[column]}: {names}")
        for cause, is_odd in self._odd.items():
            if loci := [self.columns["locus"][row] for row in np.flatnonzero(is_odd)]:
                number = counted(len(loci), "locus stands", "loci stand")
                warnings.append(f"{number} out from the others by {cause}: {listing(loci, 3)}")
        if blank := self.columns["informative_sites"].count(0):
            warnings.append(
                f"{counted(blank, 'locus has', 'loci have')} no informative site, and so a tree "
                "that is chance; --collapse or --weight discounts branches without support"
            )
        return warnings

    def text(self, separator: str) -> str:
        """Without pandas, whose import would be much of a short run."""

        def cell(value: str | float) -> str:
            if isinstance(value, str):
                return kept_as_text(value)
            return "" if math.isnan(value) else f"{value:.10g}"

        out = io.StringIO()
        writer = csv.writer(out, delimiter=separator, lineterminator="\n")
        writer.writerow(self.columns)
        writer.writerows(map(cell, row) for row in zip(*self.columns.values(), strict=True))
        return out.getvalue()
