"""What a species tree method is given."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from evaluation.settings.config import External
from evaluation.settings.seeds import Identity, program_seed
from localpp.genes.gene_set import Genes
from localpp.simulate.sequences import Alignment


class Evidence(NamedTuple):
    genes: Genes  # the gene trees, and the species of each leaf
    species: tuple[str, ...]  # a method numbers its tree's leaves as they stand here
    identity: Identity
    alignments: Callable[[], Iterator[Alignment]]  # simulated again, which costs less than keeping
    external: External | None

    @property
    def seed(self) -> int:
        return program_seed(self.identity.rng("search"))
