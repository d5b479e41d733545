"""What estimation does to each branch, learnt from true and estimated simulated gene trees."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from localpp.base.arrays import Array
from localpp.calibration.model import Model
from localpp.calibration.response import angle, clarity_for, expected_excess
from localpp.calibration.summary import Measures


class Effects(NamedTuple):
    """Of each branch. A bias is what the simulation shows beyond the theory of `response`."""

    log_blur: Array
    angle_bias: Array
    angle_variance: Array  # of that bias, from the simulation's own noise
    contrast_bias: Array  # of each edge, terminal ones too
    contrast_variance: Array
    imbalance: Array  # q2 - q3, which is 0 in true gene trees
    imbalance_variance: Array


def effects_of(model: Model, true: Measures, estimated: Measures) -> Effects:
    lengths = model.branch_lengths
    rates = model.contrasts[model.edges.internal] / lengths
    genes = np.maximum(true.effective_genes(true.excess), 1)
    # How far estimated shares follow true ones. Every gene tells of this, concordant or not.
    signal, echo = true.shares - 1 / 3, estimated.shares - 1 / 3
    strength = true.mean((signal * signal).sum(axis=2))
    recovered = (true.mean((signal * echo).sum(axis=2)) + 0.1 / genes) / (strength + 0.2 / genes)
    if np.array_equal(signal, echo, equal_nan=True):
        recovered = np.ones(len(lengths))
    clarities = clarity_for(lengths, recovered)
    # The true trees' expectation is known, so their luck can be taken out of the estimated ones'.
    excess = estimated.excess - recovered * (true.excess + np.expm1(-lengths))
    imbalance = estimated.imbalance - recovered * true.imbalance
    mean, shift = true.mean(excess), estimated.contrasts - true.contrasts
    binomial = np.maximum(2 * (1 - mean) * (1 + 2 * mean), 6 / genes)
    return Effects(
        np.log(rates / clarities),
        angle(mean) - angle(expected_excess(lengths, clarities)),
        true.variance_of_mean(excess) / binomial,
        true.mean(shift),
        true.variance_of_mean(shift),
        true.mean(imbalance),
        true.variance_of_mean(imbalance),
    )


def pooled(effects: Sequence[Effects], genes: Sequence[int]) -> Effects:
    """The average of several rounds, each weighted by its number of genes."""
    shares = np.array(genes)[:, None] / sum(genes)
    return Effects(
        *(
            (np.array(rounds) * shares ** (2 if name.endswith("variance") else 1)).sum(axis=0)
            for name, rounds in zip(Effects._fields, zip(*effects, strict=True), strict=True)
        )
    )
