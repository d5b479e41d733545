"""What the public functions take as a `seed`."""

from collections.abc import Callable, Sequence
from numbers import Integral

import numpy as np

from localpp.base.errors import InputError

Seed = int | np.random.Generator
_ANY_SEED = np.random.SeedSequence(0)


def generator(seed: Seed) -> np.random.Generator:
    if not isinstance(seed, np.random.Generator) and not (isinstance(seed, Integral) and seed >= 0):
        raise InputError(f"the seed must be a whole number, 0 or more, not {seed!r}")
    return np.random.default_rng(seed)


def _copied(bits: np.random.BitGenerator) -> np.random.Generator:
    """Several times quicker than `deepcopy`, which matters for short loci."""
    copy = type(bits)(_ANY_SEED)
    copy.state = bits.state
    return np.random.Generator(copy)


def locus_generators(
    seed: Seed | Sequence[Seed], loci: int
) -> Callable[[int], np.random.Generator]:
    """A stream for each position, which starts afresh whenever it is asked for.

    So threads and the order of the work change nothing.
    """
    if not isinstance(seed, Sequence):
        entropy = int(generator(seed).integers(2**63))
        return lambda position: np.random.default_rng([entropy, position])
    if len(seed) != loci:
        raise InputError(f"there are {len(seed):,} seeds for {loci:,} loci")
    given = [generator(own).bit_generator for own in seed]
    return lambda position: _copied(given[position])
