"""An alignment without its repeated columns."""

from typing import NamedTuple

import numpy as np

from localpp.base.arrays import Array
from localpp.compiling.jit import kernel


@kernel
def _hash_columns(codes: Array, hashes: Array) -> None:
    """64 bits for each, which two different columns all but never share."""
    for row in range(len(codes)):
        sequence = codes[row]
        for site in range(len(hashes)):
            mixed = (hashes[site] + sequence[site] + 1) * 0x5851F42D4C957F2D
            hashes[site] = mixed ^ (mixed >> 29)


class Patterns(NamedTuple):
    columns: Array  # [pattern, row]
    weights: Array  # the number of sites with each pattern

    @classmethod
    def of(cls, codes: Array) -> "Patterns":
        codes, hashes = np.ascontiguousarray(codes, np.uint8), np.zeros(codes.shape[1], np.int64)
        _hash_columns(codes, hashes)
        _, first_sites, weights = np.unique(hashes, return_index=True, return_counts=True)
        return cls(np.ascontiguousarray(codes.take(first_sites, axis=1).T), weights)

    def resampled(self, rng: np.random.Generator) -> "Patterns":
        """A bootstrap replicate, in which some weights are zero."""
        sites = np.arange(len(self.weights)).repeat(self.weights)
        drawn = sites[(rng.random(len(sites)) * len(sites)).astype(np.int64)]
        return Patterns(self.columns, np.bincount(drawn, minlength=len(self.weights)))
