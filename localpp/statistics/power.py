"""How many genes it takes to resolve a branch."""

import math

import numpy as np

from localpp.errors import InputError
from localpp.jit import Array
from localpp.statistics.posterior import DEFAULT_PRIOR_RATE, check_prior_rate, log_evidence

MOST_GENES = 10_000_000


def resolution_probability(
    length: float, genes: int, posterior: float, prior_rate: float = DEFAULT_PRIOR_RATE
) -> float:
    """The chance that error-free genes give a true branch at least this posterior.

    It is exact for one quartet, whose three topologies have multinomial counts.
    """
    from scipy.stats import binom

    def evidence(counts: Array) -> Array:
        return log_evidence(counts.astype(float), (genes - counts).astype(float), float(prior_rate))

    agreement = 1 - 2 / 3 * math.exp(-length)
    reach = 8 * math.sqrt(genes * agreement * (1 - agreement)) + 8
    centre = genes * agreement
    agreeing = np.arange(max(0, int(centre - reach)), min(genes, int(centre + reach)) + 1)
    discordant = genes - agreeing
    allowed = evidence(agreeing) + math.log((1 - posterior) / posterior)
    # The posterior falls as the alternatives grow unequal: bisect for the largest that passes.
    passes, fails = (discordant + 1) // 2 - 1, discordant + 1
    while (undecided := fails - passes > 1).any():
        larger = np.where(undecided, (passes + fails) // 2, 0)
        is_enough = np.logaddexp(evidence(larger), evidence(discordant - larger)) <= allowed
        passes = np.where(undecided & is_enough, larger, passes)
        fails = np.where(undecided & ~is_enough, larger, fails)
    within = np.maximum(1 - 2 * binom.sf(passes, discordant, 0.5), 0)
    return float(binom.pmf(agreeing, genes, agreement) @ within)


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
    check_prior_rate(prior_rate)
    if not 0 <= length < math.inf:
        raise InputError(f"the branch length must be 0 or more, not {length}")
    if not 1 / 3 < posterior < 1:
        raise InputError(f"the target posterior must lie between 1/3 and 1, not {posterior}")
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
