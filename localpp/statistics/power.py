"""How many genes it takes to resolve a branch."""

import math

import numpy as np

from localpp.base.arrays import Array
from localpp.base.errors import InputError
from localpp.base.options import DEFAULT_PRIOR_RATE, check_prior_rate
from localpp.compiling.jit import routine, standalone
from localpp.statistics.posterior import NONE_DISCORDANT, log_evidence

MOST_GENES = 10_000_000
_DEVIATIONS = 8  # counts further than this from their mean do not happen


def _evidence_range(first: int, last: int, genes: int, prior_rate: float) -> Array:
    """`log_evidence` of each count from `first` to `last`, up to a constant.

    Integrating by parts gives r(z) = (1 + 2z r(z - 1)) / (genes - z + 2λ), a sum of positive terms.
    """
    counts = np.arange(first + 1, last + 1)
    log_shapes = np.log(np.maximum(genes - counts + 2 * prior_rate, NONE_DISCORDANT))
    growth = np.concatenate([[0], np.cumsum(np.log(2 * counts) - log_shapes)])
    start = log_evidence(np.array([first]), np.array([genes - first]), prior_rate)
    start -= (genes + 2 * prior_rate) * math.log(2 / 3)
    evidence: Array = growth + np.logaddexp.accumulate(
        np.concatenate([start, -log_shapes - growth[1:]])
    )
    return evidence


@routine
def _chance_of(heads: int, tosses: int) -> float:
    if heads < 0 or heads > tosses:
        return 0.0
    ways = math.lgamma(tosses + 1) - math.lgamma(heads + 1) - math.lgamma(tosses - heads + 1)
    return math.exp(ways - tosses * math.log(2))


@standalone
def _fill_tails(limits: Array, tosses: int, tails: Array) -> None:
    """The chance of more heads than each limit, with one toss fewer each time."""
    heads = (tosses + 1) // 2 - 1
    tail = 0.5 + (tosses % 2 == 0) * _chance_of(tosses // 2, tosses) / 2
    for i in range(len(limits)):
        while heads < limits[i]:
            heads += 1
            tail -= _chance_of(heads, tosses)
        while heads > limits[i]:
            tail += _chance_of(heads, tosses)
            heads -= 1
        tails[i] = tail
        tosses -= 1
        tail -= _chance_of(heads, tosses) / 2


def _likely_counts(genes: int, length: float) -> tuple[Array, Array]:
    """The numbers of agreeing genes that can happen, and their chances."""
    agreement = 1 - 2 / 3 * math.exp(-length)
    reach = _DEVIATIONS * (math.sqrt(genes * agreement * (1 - agreement)) + 1)
    centre = genes * agreement
    counts = np.arange(max(0, int(centre - reach)), min(genes, int(centre + reach)) + 1)
    log_odds = length + math.log(1.5 - math.exp(-length))
    steps = np.log((genes - counts[:-1]) / counts[1:]) + log_odds
    log_chances = np.concatenate([[0], np.cumsum(steps)])
    chances = np.exp(log_chances - log_chances.max())
    return counts, chances / chances.sum()


def _check(length: float, posterior: float, prior_rate: float) -> None:
    check_prior_rate(prior_rate)
    if not 0 <= length < math.inf:
        raise InputError(f"the branch length must be 0 or more, not {length}")
    if not 1 / 3 < posterior < 1:
        raise InputError(f"the target posterior must lie between 1/3 and 1, not {posterior}")


def resolution_probability(
    length: float, genes: int, posterior: float = 0.95, prior_rate: float = DEFAULT_PRIOR_RATE
) -> float:
    """The chance that error-free genes give a true branch at least this posterior.

    It is exact for one quartet, whose three topologies have multinomial counts.
    """
    _check(length, posterior, prior_rate)
    if not 1 <= genes <= MOST_GENES:
        raise InputError(f"the number of genes must be from 1 to {MOST_GENES:,}, not {genes}")
    agreeing, chances = _likely_counts(genes, length)
    discordant = genes - agreeing
    allowed = _evidence_range(agreeing[0], agreeing[-1], genes, prior_rate)
    allowed += math.log((1 - posterior) / posterior)
    reach = _DEVIATIONS * (np.sqrt(discordant) / 2 + 1)
    most = np.minimum(discordant, (discordant / 2 + reach).astype(int))
    fewest = (discordant - most).min()
    evidence = _evidence_range(fewest, most[0], genes, prior_rate)
    # The posterior falls as the alternatives grow unequal: bisect for the largest that passes.
    passes, fails = (discordant + 1) // 2 - 1, most + 1
    while (undecided := fails - passes > 1).any():
        larger = np.where(undecided, (passes + fails) // 2, most)
        both = np.logaddexp(evidence[larger - fewest], evidence[discordant - larger - fewest])
        passes = np.where(undecided & (both <= allowed), larger, passes)
        fails = np.where(undecided & (both > allowed), larger, fails)
    tails = np.empty(len(passes))
    _fill_tails(passes, int(discordant[0]), tails)
    return float(chances @ np.clip(1 - 2 * tails, 0, 1))


def genes_needed(
    length: float,
    *,
    posterior: float = 0.95,
    probability: float = 0.9,
    prior_rate: float = DEFAULT_PRIOR_RATE,
) -> int | None:
    """The genes that give a branch of `length` coalescent units this posterior, this often.

    None if ten million would not. Counts are discrete, so the chance does not rise quite steadily:
    the result reaches `probability`, and one gene fewer does not.
    """
    _check(length, posterior, prior_rate)
    if not 0 < probability < 1:
        raise InputError(f"the probability must lie between 0 and 1, not {probability}")

    def suffices(genes: int) -> bool:
        return resolution_probability(length, genes, posterior, prior_rate) >= probability

    if length == 0:
        return None
    too_few, enough = 0, 1
    while not suffices(enough):
        if enough == MOST_GENES:
            return None
        too_few, enough = enough, min(4 * enough, MOST_GENES)
    while enough - too_few > 1:
        middle = (too_few + enough) // 2
        too_few, enough = (too_few, middle) if suffices(middle) else (middle, enough)
    return enough
