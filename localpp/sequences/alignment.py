"""One locus's aligned sequences, and the many loci of a study."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from localpp.base.arrays import Array
from localpp.base.errors import counted
from localpp.sequences.alphabets import DNA, Alphabet


@dataclass(frozen=True, eq=False)
class Alignment:
    """The aligned sequences of one locus."""

    name: str
    taxa: Sequence[str]  # the name of each row
    codes: Array  # [row, site], as `alphabet` codes them
    alphabet: Alphabet = DNA

    @property
    def sites(self) -> int:
        return int(self.codes.shape[1])

    def __repr__(self) -> str:
        return f"<Alignment {self.name!r} of {len(self.taxa):,} sequences and {self.sites:,} sites>"

    def take(self, rows: Sequence[int] | Array) -> "Alignment":
        return Alignment(self.name, [self.taxa[r] for r in rows], self.codes[rows], self.alphabet)

    def with_data(self) -> "Alignment":
        """Without the sequences that are all gaps."""
        gap = self.alphabet.gap
        rows = np.flatnonzero(
            (self.codes.min(axis=1, initial=gap) < gap)
            | (self.codes.max(axis=1, initial=gap) > gap)
        )
        return self if len(rows) == len(self.taxa) else self.take(rows)

    def to_fasta(self) -> str:
        rows = zip(self.taxa, self.alphabet.decode(self.codes), strict=True)
        return "".join(f">{taxon}\n{letters.tobytes().decode()}\n" for taxon, letters in rows)


class Alignments:
    """A study's loci. Each is made or loaded when it is asked for, so they need not fit in memory.

    `load` gives the locus at a position, the same each time, and may be called from any thread.
    """

    def __init__(self, names: Sequence[str], load: Callable[[int], Alignment]) -> None:
        self.names, self._load = list(names), load

    @classmethod
    def of(cls, alignments: Iterable[Alignment]) -> "Alignments":
        held = list(alignments)
        return cls([alignment.name for alignment in held], held.__getitem__)

    def __len__(self) -> int:
        return len(self.names)

    def __getitem__(self, position: int) -> Alignment:
        return self._load(range(len(self))[position])

    def __iter__(self) -> Iterator[Alignment]:
        return map(self._load, range(len(self)))

    def __repr__(self) -> str:
        return f"<Alignments of {counted(len(self), 'locus', 'loci')}>"

    def __reduce__(self) -> tuple[object, ...]:
        """Another process gets the loci themselves, since it cannot load them as this one does."""
        return Alignments.of, (list(self),)
