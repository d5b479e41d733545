"""The likelihood as a function of one branch's length.

Relative to a length of zero, a site's likelihood is 1 + sum over k of ratio[k] expm1(decay[k] t).
At zero the three pairings of four subtrees are one tree, so their *gains* over it can be compared.
"""

from typing import NamedTuple

from localpp.compiling.jit import Array, inlined, routine
from localpp.estimate.pruning import RATIOS, Partials, dot, states_at, times
from localpp.estimate.topology import LONGEST, SHORTEST
from localpp.estimate.vectors import LANES, Vector, expm1, larger, load, log, store, total, zeros

WORTHWHILE = 0.01  # the least gain that moves a subtree, well above the rounding error
_MOST_STEPS = 8
_SETTLED = 0.25  # a step's squared size in standard errors, below which it is the last
_LEAST_RATIO = 1e-7  # rounding can take a ratio to zero or below


class Fit(NamedTuple):
    length: float
    gain: float  # in log-likelihood
    variance: float  # of the gain under resampling: the sum of its sites' squares


@inlined
def _series(ratios: Array, block: int, values: Array, first: int) -> Vector:
    near = (
        load(ratios, 3 * block) * values[first]
        + load(ratios, 3 * block + 1) * values[first + LANES]
    )
    return near + load(ratios, 3 * block + 2) * values[first + 2 * LANES]


@routine
def expand(partials: Partials, a: int, b: int, c: int, d: int) -> float:
    """Keep the ratios of a branch between the messages a, b and c, d: the gain's slope at zero."""
    messages, basis, slope = partials.messages, partials.basis, zeros()
    first, second, third, fourth = messages[a], messages[b], messages[c], messages[d]
    ratios = messages[RATIOS]
    for block in range(len(ratios)):
        near = times(states_at(first, block), states_at(second, block))
        far = times(states_at(third, block), states_at(fourth, block))
        scale = 1 / dot(times(near, far), partials.frequencies, 0, 1)
        for k in range(3):
            store(
                ratios,
                3 * block + k,
                dot(near, basis, 4 * k, 1) * dot(far, basis, 4 * k, 1) * scale,
            )
        rise = _series(ratios, block, partials.decay, partials.categories[block])
        slope = slope + load(partials.weights, block) * rise
    return float(total(slope))


@inlined
def _tabulate_decay(partials: Partials, length: float) -> None:
    """expm1(decay t) in the first three vectors of the table, and its derivative in the next."""
    for k in range(3):
        decay = load(partials.decay, k)
        change = expm1(decay * length)
        store(partials.table, k, change)
        store(partials.table, 3 + k, decay * change + decay)


@routine
def best_length(partials: Partials, length: float) -> float:
    """For the branch expanded last, by Halley's method from `length`.

    The moments of the sites' slopes stand for the higher derivatives. That is exact for
    k log(t + c) - n t, the shape of a short branch's gain, on which Newton's method crawls.
    """
    ratios, table = partials.messages[RATIOS], partials.table
    for _ in range(_MOST_STEPS):
        _tabulate_decay(partials, length)
        slopes = squares = cubes = zeros()
        for block in range(len(ratios)):
            category = partials.categories[block]
            ratio = larger(1 + _series(ratios, block, table, category), _LEAST_RATIO)
            site = _series(ratios, block, table, 3 * LANES + category) / ratio
            weighted = load(partials.weights, block) * site
            slopes, squares, cubes = (
                slopes + weighted,
                squares + weighted * site,
                cubes + weighted * site * site,
            )
        slope, information = total(slopes), total(squares) + 1e-9
        step = slope / max(information - slope * total(cubes) / information, information / 8)
        # The likelihood is flat for long branches and steep for short: neither is reached at once.
        length = min(max(length + step, length / 16, SHORTEST), 2 * length + 0.1, LONGEST)
        if slope * step < _SETTLED:
            break
    return length


@routine
def _fit_at(partials: Partials, length: float) -> Fit:
    _tabulate_decay(partials, length)
    ratios = partials.messages[RATIOS]
    gains = squares = zeros()
    for block in range(len(ratios)):
        ratio = 1 + _series(ratios, block, partials.table, partials.categories[block])
        site = log(larger(ratio, _LEAST_RATIO))
        weighted = load(partials.weights, block) * site
        gains, squares = gains + weighted, squares + weighted * site
    return Fit(length, total(gains), total(squares))


@routine
def fit_branch(partials: Partials, a: int, b: int, c: int, d: int, start: float) -> Fit:
    """The best branch between the messages a, b and c, d."""
    if expand(partials, a, b, c, d) > 0:
        fit = _fit_at(partials, best_length(partials, start))
        if fit.gain > 0:
            return fit
    return Fit(SHORTEST, 0.0, 0.0)
