"""What an alignment holds, and which of its sequences stand out."""

import math
from bisect import bisect_left
from functools import cache
from typing import NamedTuple

import numpy as np

from localpp.base.arrays import Array
from localpp.sequences.alignment import Alignment

FRAGMENT = 0.5  # the coverage under which Sayyari, Whitfield and Mirarab (2017) drop a sequence
_NEARLY_EMPTY = 0.1  # of the sequences; as they do, we count no site that has fewer
_FALSE_ALARM = 0.01  # the chance that a locus of even composition has a sequence named


def coverage(alignment: Alignment) -> Array:
    """Each sequence's share of the sites with data, apart from those that nearly all lack."""
    has_data = alignment.codes != alignment.alphabet.gap
    counts = has_data.sum(axis=0) > _NEARLY_EMPTY * np.count_nonzero(has_data.any(axis=1))
    shares: Array = (has_data & counts).sum(axis=1) / max(np.count_nonzero(counts), 1)
    return shares


class Screening(NamedTuple):
    gaps: float  # the share of the cells without data
    informative_sites: int  # with two states that each stand twice
    composition: Array  # the share of each state
    fragments: Array  # rows
    odd_compositions: Array  # rows


def _chi_squared_tail(freedom: int, statistic: float) -> float:
    """In closed form, since importing SciPy would take a tenth of a small study's run."""
    half, is_odd = statistic / 2, freedom % 2
    terms = (half**k / math.gamma(k + 1) for k in np.arange(is_odd / 2, freedom / 2))
    return float(is_odd * math.erfc(math.sqrt(half)) + math.exp(-half) * sum(terms))


@cache
def _critical_value(freedom: int, rows: int) -> float:
    """To a hundredth."""

    def is_rare(hundredths: int) -> bool:
        return _chi_squared_tail(freedom, hundredths / 100) < _FALSE_ALARM / rows

    return bisect_left(range(20_000), True, key=is_rare) / 100


def _odd_compositions(counts: Array) -> Array:
    """IQ-TREE's chi-squared test of each row against all, but allowing for the number of rows."""
    counts = counts[:, counts.any(axis=0)]
    expected = np.outer(counts.sum(axis=1), counts.sum(axis=0)) / max(counts.sum(), 1)
    # Under one expected residue, a single real one would decide the test.
    statistics = ((counts - expected) ** 2 / np.maximum(expected, 1)).sum(axis=1)
    return np.flatnonzero(statistics > _critical_value(max(counts.shape[1] - 1, 1), len(counts)))


def screen(alignment: Alignment) -> Screening:
    codes, states = alignment.codes, alignment.alphabet.states
    by_row = np.empty((len(codes), states))
    repeated_states = np.zeros(alignment.sites, np.uint8)
    for state in range(states):
        has_state = codes == state
        by_row[:, state] = has_state.sum(axis=1, dtype=np.int32)
        repeated_states += has_state.sum(axis=0, dtype=np.int32) >= 2
    return Screening(
        np.count_nonzero(codes == alignment.alphabet.gap) / codes.size,
        int(np.count_nonzero(repeated_states >= 2)),
        by_row.sum(axis=0) / max(by_row.sum(), 1),
        np.flatnonzero(coverage(alignment) < FRAGMENT),
        _odd_compositions(by_row),
    )
