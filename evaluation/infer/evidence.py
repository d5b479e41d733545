"""What a species tree method is given."""

from collections.abc import Callable
from typing import NamedTuple

from evaluation.settings.external import External
from evaluation.settings.seeds import Identity, program_seed
from evaluation.trees.genes import Genes
from localpp import Alignments, TreeSet


class Evidence(NamedTuple):
    genes: Genes  # the gene trees, and the species of each leaf
    species: tuple[str, ...]  # a method numbers its tree's leaves as they stand here
    identity: Identity
    alignments: Callable[[], Alignments]  # simulated again, which costs less than keeping
    external: External | None
    are_families: bool = False  # so that a species' leaves are gene copies, and not individuals
    backbone: TreeSet | None = None  # the true tree on some species, if the method takes one
    outgroup: tuple[str, ...] = ()

    @property
    def seed(self) -> int:
        return program_seed(self.identity.rng("search"))
