"""Random streams that depend on the run's seed and a replicate's identity, and on nothing else."""

import hashlib
from typing import NamedTuple

import numpy as np


class Identity(NamedTuple):
    seed: int
    experiment: str
    condition: str
    replicate: int

    def rng(self, purpose: str, gene: int = 0) -> np.random.Generator:
        digest = hashlib.sha256("/".join(map(str, (*self, purpose, gene))).encode()).digest()
        return np.random.default_rng(int.from_bytes(digest[:16]))


def program_seed(rng: np.random.Generator) -> int:
    """A seed that any program accepts: positive, and within 32 bits."""
    return int(rng.integers(1, 2**30))
