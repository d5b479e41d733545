"""Whether letters are DNA or amino acids, and their codes."""

import numpy as np

from localpp.base.arrays import Array
from localpp.base.errors import InputError
from localpp.reading.alignments.rows import Matrix
from localpp.sequences.alphabets import DNA, NOT_A_LETTER, PROTEIN, Alphabet

_MOST = 0.9  # of the letters, as in IQ-TREE
_ENOUGH_TO_TELL = 1_000_000  # letters, or gaps


def evident_alphabet(letters: Array) -> Alphabet | None:
    """None if both could be meant: a short peptide, or DNA with many ambiguity codes.

    R and Y count as bases, since whole alignments are recoded so.
    """
    sample = letters[:, :: letters.size // _ENOUGH_TO_TELL + 1]
    telling = sample.tobytes().translate(None, b"-?.~!*NX")
    others = telling.translate(None, b"ACGTURY")
    if len(others) < (1 - _MOST) * len(telling):
        return DNA
    return PROTEIN if len(others.translate(None, b"EFIJLPQZ")) < len(others) else None


def dots_repeat_the_first_row(letters: Array) -> bool:
    """As MEGA and PAML write them: a letter then stands only where it differs."""
    is_dot = letters[1:] == ord(".")
    if 2 * np.count_nonzero(is_dot) <= is_dot.size or (letters[0] == ord(".")).any():
        return False
    return not ((letters[1:] == letters[0]) & (letters[0] >= ord("A"))).any()


def encoded(matrix: Matrix, alphabet: Alphabet, place: str) -> Array:
    codes = alphabet.encode(matrix.letters)
    if codes.max(initial=0) < NOT_A_LETTER:
        return codes
    is_foreign = codes == NOT_A_LETTER
    row, site = np.argwhere(is_foreign)[0]
    letter = matrix.letters[row, site : site + 4].tobytes().decode(errors="replace")[0]
    found = f"{matrix.names[row]} has {letter!r} at site {site + 1:,}"
    if np.count_nonzero(PROTEIN.encode(matrix.letters) == NOT_A_LETTER) > np.count_nonzero(
        codes < alphabet.gap
    ):
        raise InputError(f"{place}: this is neither DNA nor amino acids: {found}")
    kind = "base" if alphabet is DNA else "amino acid"
    raise InputError(f"{place}: {found}, which is no {kind}, ambiguity code or gap")
