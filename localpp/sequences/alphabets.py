"""The letters of DNA and of proteins, as IQ-TREE reads them.

A letter is kept as a *code*: first the states, then the gap, then the ambiguities.
"""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from localpp.base.arrays import Array

NOT_A_LETTER = 255  # the code of a byte that the alphabet lacks


@dataclass(frozen=True, eq=False)
class Alphabet:
    name: str
    letters: str = field(repr=False)  # of the states
    ambiguities: dict[str, str] = field(repr=False)  # the states that each stands for
    synonyms: dict[str, str] = field(repr=False)  # other ways to write a state or the gap

    @property
    def states(self) -> int:
        return len(self.letters)

    @property
    def gap(self) -> int:
        """The code of a site of which nothing is known."""
        return self.states

    @cached_property
    def symbols(self) -> str:
        """The letter of each code."""
        return self.letters + "-" + "".join(self.ambiguities)

    @cached_property
    def possible(self) -> Array:
        """[code, state]: whether the code allows the state."""
        meanings = [*self.letters, self.letters, *self.ambiguities.values()]
        return np.array([[state in meaning for state in self.letters] for meaning in meanings])

    @cached_property
    def state_sets(self) -> Array:
        """For each code, a bit for each state that it allows, in as few bytes as will do."""
        sets: Array = self.possible @ (1 << np.arange(self.states))
        return sets.astype(np.min_scalar_type(sets.max()))

    @cached_property
    def pairs(self) -> tuple[Array, Array]:
        """The first and the second state of each pair; in DNA, of AC, AG, AT, CG, CT and GT."""
        first, second = np.triu_indices(self.states, 1)
        return first, second

    @cached_property
    def _code_of_byte(self) -> Array:
        codes = np.full(256, NOT_A_LETTER, np.uint8)
        for code, symbol in enumerate(self.symbols):
            spellings = symbol + self.synonyms.get(symbol, "")
            codes[list((spellings + spellings.lower()).encode())] = code
        return codes

    def encode(self, letters: Array) -> Array:
        """The code of each ASCII byte, in either case."""
        codes: Array = self._code_of_byte[letters]
        return codes

    def decode(self, codes: Array) -> Array:
        letters: Array = np.frombuffer(self.symbols.encode(), np.uint8)[codes]
        return letters

    def __reduce__(self) -> str:
        """Alphabets are compared by identity, which pickling must keep."""
        return self.name.upper()


DNA = Alphabet(
    "dna",
    "ACGT",
    ambiguities={
        **{"R": "AG", "Y": "CT", "S": "CG", "W": "AT", "K": "GT", "M": "AC"},
        **{"B": "CGT", "D": "AGT", "H": "ACT", "V": "ACG"},
    },
    synonyms={"T": "U", "-": "?.~!NOX"},
)
PROTEIN = Alphabet(
    "protein",
    "ARNDCQEGHILKMFPSTWYV",
    ambiguities={"B": "ND", "Z": "QE", "J": "IL"},
    synonyms={"-": "?.~!*XUO"},
)
ALPHABETS = {alphabet.name: alphabet for alphabet in (DNA, PROTEIN)}
