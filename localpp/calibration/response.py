"""Theory: how a branch's quartet share depends on its length and on gene tree error.

A quartet whose inner branch has x substitutions a site is taken to be recovered with the chance
1 - exp(-x / blur), and to be random otherwise. A branch's *clarity* is its substitutions in one
coalescent unit over its blur. This only carries a simulation's result to nearby lengths and
rates; the result itself does not rest on it.
"""

import numpy as np
from scipy.special import exprel, ndtri

from localpp.base.arrays import Array

# Blur differs among genes and quartets. These are equally likely factors of a log-normal.
_FACTORS = np.exp(0.8 * ndtri((np.arange(7) + 0.5) / 7))
LOG_CLARITIES = np.arange(-70, 121) / 10


def lost_excess(lengths: Array, clarities: Array) -> Array:
    """What estimation takes from the 1 - exp(-length) of genes that coalesce on the branch.

    Such a gene's inner branch is the rest of the species branch, and then a wait of mean 1.
    """
    length, clarity = lengths[..., None], clarities[..., None] * _FACTORS
    fading = np.exp(-np.minimum(clarity, 1) * length) * exprel(-abs(1 - clarity) * length)
    lost: Array = (length * fading / (1 + clarity)).mean(axis=-1)
    return lost


def expected_excess(lengths: Array, clarities: Array) -> Array:
    excess: Array = -np.expm1(-lengths) - lost_excess(lengths, clarities)
    return excess


def clarity_for(lengths: Array, recovered: Array) -> Array:
    """The clarity at which that share of all quartets, discordant ones too, is recovered."""
    clarities = np.exp(LOG_CLARITIES)
    lost_above = (1 / (1 + clarities[:, None] * _FACTORS)).mean(axis=1)
    shares = 1 - lost_excess(lengths[:, None], clarities) - np.exp(-lengths)[:, None] * lost_above
    logs = [
        np.interp(wanted, row, LOG_CLARITIES) for wanted, row in zip(recovered, shares, strict=True)
    ]
    return np.exp(logs)


def angle(excess: Array) -> Array:
    """The scale on which a share of n genes has the variance 1 / 4n, however near it is to 1."""
    angles: Array = np.arcsin(np.sqrt(np.clip((1 + 2 * excess) / 3, 0, 1)))
    return angles
