"""SH-aLRT supports (Guindon et al. 2010), as IQ-TREE's `--alrt 1000` gives them.

A branch leads the better of its two rearrangements by some log-likelihood. Its support is how
often resampling the sites, without refitting, gives a smaller lead to whichever of three equally
good trees comes first by chance.
"""

import numpy as np

from localpp.base.arrays import Array
from localpp.compiling.jit import inlined, kernel, routine, unsigned
from localpp.estimation.partials import SITE_GAINS, Partials
from localpp.estimation.states import dot, load_states
from localpp.estimation.topology import SHORTEST, Topology, list_ends
from localpp.estimation.trials import try_interchange
from localpp.estimation.vectors import LANES, load, store, zeros

_RESAMPLES = 1024
_GROUP = (True,) * 8  # the patterns whose gains are summed at once
_MARGIN = 0.05  # in log-likelihood, by which a lead must be the greater


@kernel
def _compare_rivals(
    tree: Topology, partials: Partials, ends: Array, leads: Array, gains: Array
) -> int:
    """List the inner branches that lead their rivals, and each rival's gain at each site.

    Returns their number.
    """
    count = 0
    for position in range(list_ends(tree)):
        end = tree.order[position]
        if min(end, tree.across[end]) < 3 * tree.tips or tree.lengths[end] <= SHORTEST:
            continue
        ends[count], leads[count] = end, np.inf
        for rival in range(2):
            leads[count] = min(leads[count], -try_interchange(tree, partials, end, rival + 1))
            for stack in range(len(partials.stacks) - 1):
                store(gains[count, rival], stack, load(partials.messages[SITE_GAINS], stack))
        count += leads[count] > _MARGIN
    return count


@inlined
def _random_bits(counter: int) -> np.uint64:
    """SplitMix64 (Steele, Lea and Flood 2014), in which no draw waits for the one before."""
    bits = unsigned(counter) * unsigned(0x9E3779B97F4A7C15)
    bits = (bits ^ bits >> unsigned(30)) * unsigned(0xBF58476D1CE4E5B9)
    bits = (bits ^ bits >> unsigned(27)) * unsigned(0x94D049BB133111EB)
    return bits ^ bits >> unsigned(31)


@routine
def _resample(weights: Array, lane_of_site: Array, counter: int, excess: Array) -> None:
    """Fill `excess[lane, resample]` with how much more than its weight each pattern is drawn."""
    for lane in range(len(weights)):
        store(excess, lane, zeros() - weights[lane])
    sites, half = unsigned(len(lane_of_site)), unsigned(32)
    for draw in range(len(lane_of_site)):
        for pair in range(LANES // 2):
            bits = _random_bits(counter + LANES * draw + pair)
            first, second = (bits >> half) * sites >> half, (bits << half >> half) * sites >> half
            excess[lane_of_site[first], 2 * pair] += np.float32(1)
            excess[lane_of_site[second], 2 * pair + 1] += np.float32(1)


@inlined
def _chance_lead(first: float, second: float) -> float:
    """Of the best over the next, among three trees whose log-likelihoods are 0 and these two."""
    high, low = max(first, second), min(first, second)
    return max(high, 0.0) - max(low, min(high, 0.0))


@kernel
def _count_passes(
    weights: Array, lane_of_site: Array, seed: int, leads: Array, gains: Array, passes: Array
) -> None:
    excess, drawn = np.empty((len(weights), LANES), np.float32), np.empty((2, LANES), np.float32)
    for batch in range(_RESAMPLES // LANES):
        _resample(weights, lane_of_site, seed + batch * LANES * len(lane_of_site), excess)
        for branch in range(len(passes)):
            first = second = zeros()
            for lane in range(0, len(weights), len(_GROUP)):
                counts = load_states(excess, lane, _GROUP)
                first = first + dot(counts, gains[branch, 0], lane, 1)
                second = second + dot(counts, gains[branch, 1], lane, 1)
            store(drawn, 0, first)
            store(drawn, 1, second)
            for resample in range(LANES):
                by_chance = _chance_lead(drawn[0, resample], drawn[1, resample])
                passes[branch] += leads[branch] > by_chance + _MARGIN


def sh_alrt_supports(tree: Topology, partials: Partials, rng: np.random.Generator) -> Array:
    """For each end's branch, from 0 to 100."""
    weights = partials.weights
    ends, leads = np.empty(tree.tips, np.int64), np.empty(tree.tips)
    gains = np.empty((tree.tips, 2, len(weights)), np.float32)
    ends = ends[: _compare_rivals(tree, partials, ends, leads, gains)]
    lane_of_site = np.arange(len(weights), dtype=np.uint32).repeat(weights.astype(np.int64))
    passes, supports = np.zeros(len(ends), np.int64), np.zeros(len(tree.across))
    _count_passes(weights, lane_of_site, int(rng.integers(2**62)), leads, gains, passes)
    supports[ends] = supports[tree.across[ends]] = np.round(100 * passes / _RESAMPLES, 1)
    return supports
