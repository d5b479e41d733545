"""localpp's own supports and lengths."""

from typing import Literal

import numpy as np

from evaluation.score.case import Lengths, ScoredCase
from evaluation.trees.arrays import Array
from localpp import coalescent_length


def supports(case: ScoredCase) -> Array:
    return np.nan_to_num(case.ours.table.triple("pp"), nan=1 / 3)  # no evidence leaves the prior


def lengths(case: ScoredCase, estimate: Literal["map", "ml"]) -> Lengths:
    values = case.ours.table
    found = coalescent_length(
        values.frequencies, prior_rate=values.required_rate, estimate=estimate
    )
    return Lengths(
        np.where(values.has_values, found, np.nan),
        values["length_low"],
        values["length_high"],
    )
