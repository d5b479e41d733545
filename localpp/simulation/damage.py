"""What befalls sequences between the genome and the alignment."""

import numpy as np

from localpp.base.arrays import Array


def contaminated(codes: Array, species: Array, share: float, rng: np.random.Generator) -> Array:
    """Each row is, with the chance `share`, a copy of a random row of another species."""
    sources = np.arange(len(codes))
    for row in np.flatnonzero(rng.random(len(codes)) < share):
        if len(others := np.flatnonzero(species != species[row])):
            sources[row] = rng.choice(others)
    copied: Array = codes[sources]
    return copied


def fragmented(codes: Array, gap: int, share: float, rng: np.random.Generator) -> Array:
    """Each row loses a share of its letters, split at random between its ends, and keeps one.

    That share is uniform on the widest range that has the mean `share`.
    """
    reach, letters = min(share, 1 - share), np.cumsum(codes != gap, axis=1, dtype=np.int32)
    shares, held = rng.uniform(share - reach, share + reach, len(codes)), letters[:, -1]
    lost = np.minimum(np.rint(shares * held), np.maximum(held - 1, 0)).astype(np.int64)
    before = rng.integers(lost + 1)
    is_kept = (before[:, None] < letters) & (letters <= (before + held - lost)[:, None])
    return np.where(is_kept, codes, np.uint8(gap))
