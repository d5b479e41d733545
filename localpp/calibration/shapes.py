"""The gamma shape of an alignment's rates, from the changes that each of its sites needs."""

from functools import cache

import numpy as np
from scipy.stats import nbinom

from localpp.base.arrays import Array
from localpp.estimation.parsimony import count_changes
from localpp.estimation.start import starting_tree
from localpp.sequences.alphabets import DNA
from localpp.sequences.patterns import Patterns

_LOG_SHAPES = np.arange(-30, 31) / 10
_MEANS = np.geomspace(1e-3, 1e3, 140)  # changes at a site
_WELL_FILLED = 0.7  # of the bases in a typical column; emptier ones would pass for slow sites


@cache
def _log_probabilities(many: int) -> Array:
    """[shape, mean, changes], where the last column stands for `many` changes or more."""
    shapes = np.exp(_LOG_SHAPES)[:, None, None]
    changes = nbinom(shapes, shapes / (shapes + _MEANS[:, None]))
    chances = np.concatenate([changes.pmf(np.arange(many)), changes.sf(many - 1)], axis=2)
    logs: Array = np.log(np.maximum(chances, 1e-300))
    return logs


def estimated_shape(bases: Array) -> float:
    """Changes are negative binomial. Parsimony can count them only where they are few."""
    if len(bases) < 4:
        return 1.0
    patterns = Patterns.of(bases)
    changes = count_changes(patterns, [starting_tree(patterns)]).by_pattern
    filled = (patterns.columns != DNA.gap).sum(axis=1)
    typical = np.average(filled, weights=filled * patterns.weights + 1e-9)
    many = min(max(4, len(bases) // 7), 12)
    sites = np.bincount(
        np.minimum(np.rint(changes), many).astype(np.int64),
        patterns.weights * (filled >= _WELL_FILLED * typical),
        many + 1,
    )
    # A locus with few changes says little, so shapes have a weak log-normal prior around 1.
    logs = (_log_probabilities(many) * sites).sum(axis=2) - _LOG_SHAPES[:, None] ** 2 / 2
    posterior = np.exp(logs - logs.max()).sum(axis=1)
    return float(np.exp(np.average(_LOG_SHAPES, weights=posterior)))
