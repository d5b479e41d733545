"""The likelihood as a function of one branch's length.

Relative to a length of zero, a site's likelihood is 1 + sum over k of ratio[k] expm1(decay[k] t).
That sum runs over the site's rates too. At zero the three pairings of four subtrees are one tree,
so their *gains* over it can be compared.
"""

from typing import NamedTuple

import numpy as np

from localpp.base.arrays import Array
from localpp.compiling.jit import inlined, routine, unsigned
from localpp.estimation.partials import RATIOS, SITE_GAINS, Partials
from localpp.estimation.pruning import blocks_of, joined
from localpp.estimation.states import dot, load_states, times
from localpp.estimation.topology import LONGEST, SHORTEST
from localpp.estimation.vectors import (
    RATES,
    Vector,
    expm1,
    fused,
    larger,
    load,
    load_rates,
    log,
    store,
    total,
    zeros,
)

WORTHWHILE = 0.01  # the least gain that moves a subtree, well above the rounding error
_MOST_STEPS = 8
_SETTLED = 0.25  # a step's squared size in standard errors, below which it is the last
_LEAST_RATIO = 1e-7  # rounding can take a ratio to zero or below


class Fit(NamedTuple):
    length: float
    gain: float  # in log-likelihood
    variance: float  # of the gain under resampling: the sum of its sites' squares


@inlined
def _series(partials: Partials, ratios: Array, stack: int, values: Array, first: int) -> Vector:
    """The sum of a stack's ratios, each times its entry in the vectors of `values` from `first`."""
    states, series, (start, end) = len(partials.states), zeros(), blocks_of(partials, stack)
    for block in range(start, end):
        at = RATES * first + np.int64(partials.categories[unsigned(block)])
        numerators = load_states(ratios, states * block, partials.states[1:])
        series = series + dot(numerators, values, at, RATES)
    return series * load(ratios, states * start + states - 1)


@routine
def expand(partials: Partials, a: int, b: int, c: int, d: int) -> float:
    """Keep the ratios of a branch between the messages a, b and c, d: the gain's slope at zero.

    Each block keeps its numerators, and a stack's first block then its divisor's inverse.
    """
    messages, basis, states = partials.messages, partials.basis, len(partials.states)
    first, second, third, fourth = messages[a], messages[b], messages[c], messages[d]
    ratios, slope = messages[RATIOS], zeros()
    for stack in range(len(partials.stacks) - 1):
        at_zero, (start, end) = zeros(), blocks_of(partials, stack)
        for block in range(start, end):
            near = joined(partials, first, second, block)
            far = joined(partials, third, fourth, block)
            at_zero = at_zero + dot(times(near, far), partials.frequencies, 0, 1)
            for k in range(states - 1):
                numerator = dot(near, basis, states * k, 1) * dot(far, basis, states * k, 1)
                store(ratios, states * block + k, numerator)
        store(ratios, states * start + states - 1, 1 / at_zero)
    for stack in range(len(partials.stacks) - 1):
        rise = _series(partials, ratios, stack, partials.decay, 0)
        slope = fused(load(partials.weights, stack), rise, slope)
    return float(total(slope))


@inlined
def _tabulate_decay(partials: Partials, length: float) -> None:
    """expm1(decay t) in the table's first row of vectors, and its derivative in the second."""
    states = len(partials.states)
    for k in range(states - 1):
        decay = load_rates(partials.decay, k)
        change = expm1(decay * length)
        store(partials.table, k, change)
        store(partials.table, states + k, decay * change + decay)


@inlined
def _ratio(partials: Partials, stack: int, first: int) -> Vector:
    """Each site's likelihood at a tabulated length, against that at zero."""
    series = _series(partials, partials.messages[RATIOS], stack, partials.table, first)
    return larger(1 + series, _LEAST_RATIO)


@inlined
def slope_moments(partials: Partials, length: float) -> tuple[float, float, float]:
    """For the branch expanded last: the sums of the sites' slopes, their squares and cubes."""
    ratios, table = partials.messages[RATIOS], partials.table
    _tabulate_decay(partials, length)
    slopes = squares = cubes = zeros()
    for stack in range(len(partials.stacks) - 1):
        rise = _series(partials, ratios, stack, table, len(partials.states))
        site = rise / _ratio(partials, stack, 0)
        weighted = load(partials.weights, stack) * site
        slopes, squares = slopes + weighted, fused(weighted, site, squares)
        cubes = fused(weighted * site, site, cubes)
    return total(slopes), total(squares), total(cubes)


@inlined
def halley_step(length: float, slope: float, squares: float, cubes: float) -> tuple[float, float]:
    """The next length, and the size of the step that was wanted, in squared standard errors.

    The moments of the sites' slopes stand for the higher derivatives. That is exact for
    k log(t + c) - n t, the shape of a short branch's gain, on which Newton's method crawls.
    """
    information = squares + 1e-9
    step = slope / max(information - slope * cubes / information, information / 8)
    # The likelihood is flat for long branches and steep for short: neither is reached at once.
    return min(max(length + step, length / 16, SHORTEST), 2 * length + 0.1, LONGEST), slope * step


@routine
def best_length(partials: Partials, length: float) -> float:
    """For the branch expanded last, starting from `length`."""
    for _ in range(_MOST_STEPS):
        slope, squares, cubes = slope_moments(partials, length)
        length, size = halley_step(length, slope, squares, cubes)
        if size < _SETTLED:
            break
    return length


@routine
def fit_at(partials: Partials, length: float) -> Fit:
    _tabulate_decay(partials, length)
    gains = squares = zeros()
    for stack in range(len(partials.stacks) - 1):
        site = log(_ratio(partials, stack, 0))
        weighted = load(partials.weights, stack) * site
        gains, squares = gains + weighted, fused(weighted, site, squares)
    return Fit(length, total(gains), total(squares))


@routine
def fit_branch(partials: Partials, a: int, b: int, c: int, d: int, start: float) -> Fit:
    """The best branch between the messages a, b and c, d."""
    slope = expand(partials, a, b, c, d)
    if slope > 0:
        fit = fit_at(partials, best_length(partials, start))
        if fit.gain > 0:
            return fit
    return Fit(SHORTEST, slope * SHORTEST, 0.0)


@routine
def record_change(partials: Partials, before: float, after: float) -> float:
    """The gain of a new length for the branch expanded last. Each site's is added to SITE_GAINS."""
    states, site_gains, gains = len(partials.states), partials.messages[SITE_GAINS], zeros()
    for k in range(states - 1):
        store(partials.table, k, expm1(load_rates(partials.decay, k) * before))
        store(partials.table, states + k, expm1(load_rates(partials.decay, k) * after))
    for stack in range(len(partials.stacks) - 1):
        site = log(_ratio(partials, stack, states) / _ratio(partials, stack, 0))
        store(site_gains, stack, load(site_gains, stack) + site)
        gains = fused(load(partials.weights, stack), site, gains)
    return float(total(gains))


@routine
def refit(partials: Partials, a: int, b: int, c: int, d: int, length: float) -> tuple[float, float]:
    """A better length for a branch between a, b and c, d, and its gain over the given one."""
    best = best_length(partials, length) if expand(partials, a, b, c, d) > 0 else SHORTEST
    return best, 0.0 if best == length else record_change(partials, length, best)
