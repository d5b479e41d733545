"""Whether two alignments are of one locus, by what they hold."""

from collections import defaultdict
from collections.abc import Iterable
from itertools import product

import numpy as np

from localpp.base.arrays import Array
from localpp.reading.alignments.letters import evident_alphabet
from localpp.reading.alignments.names import REVERSED_MARK
from localpp.reading.alignments.rows import Matrix
from localpp.sequences.alphabets import PROTEIN

_NOT_RESIDUES = b"-?.~!*NX"
_GENETIC_CODE = dict(
    zip(
        map(bytes, product(b"TCAG", repeat=3)),
        b"FFLLSSSSYY**CC*WLLLLPPPPHHQQRRRRIIIMTTTTNNKKSSRRVVVVAAAADDEEGGGG",
        strict=True,
    )
)
_WORD_OF_DNA, _WORD_OF_PROTEIN = 16, 8  # long enough not to recur by chance
_MOST_WORDS, _MOST_ROWS, _MOST_SITES = 50, 3, 20_000
_FEWEST_VARIABLE_SITES = 5


def _rows_by_name(matrix: Matrix) -> dict[str, Array]:
    names = ("".join(name.split()[:1]).removeprefix(REVERSED_MARK) for name in matrix.names)
    return dict(zip(names, matrix.letters, strict=True))


def _residues(row: Array) -> bytes:
    return row.tobytes().translate(None, _NOT_RESIDUES)


def _translations(row: Array) -> bytes:
    """In the three frames, one after the other."""
    bases = row.tobytes().translate(None, b"-.~")
    starts = (start for frame in range(3) for start in range(frame, len(bases), 3))
    amino_acids = bytes(_GENETIC_CODE.get(bases[start : start + 3], 0) for start in starts)
    return amino_acids.translate(None, _NOT_RESIDUES)


def _share_of_words(one: bytes, other: bytes, size: int) -> float:
    """Of the shorter sequence's words, those that the longer has too."""
    short, long = sorted((one, other), key=len)
    starts = range(0, len(short) - size + 1, len(short) // _MOST_WORDS + 1)
    return sum(short[start : start + size] in long for start in starts) / max(len(starts), 1)


def _has_the_columns(long: Array, short: Array) -> bool:
    """In their order, as a trimmed alignment's stand in the whole."""
    if np.count_nonzero((short != short[0]).any(axis=0)) < _FEWEST_VARIABLE_SITES:
        return False
    columns = map(bytes, long.T.copy())
    return all(column in columns for column in map(bytes, short.T.copy()))


def are_one_locus(one: Matrix, other: Matrix) -> bool:
    """Whether one is the other trimmed, masked, realigned or translated."""
    own, theirs = _rows_by_name(one), _rows_by_name(other)
    shared = [name for name in own if name in theirs]
    if not shared:
        return False
    first, second = (np.array([rows[n][:_MOST_SITES] for n in shared]) for rows in (own, theirs))
    are_protein = [evident_alphabet(letters) is PROTEIN for letters in (first, second)]
    size = _WORD_OF_PROTEIN if any(are_protein) else _WORD_OF_DNA
    read_first, read_second = (
        _translations if any(are_protein) and not is_protein else _residues
        for is_protein in are_protein
    )
    filled = np.minimum(*((letters >= ord("A")).sum(axis=1) for letters in (first, second)))
    shares = [
        _share_of_words(read_first(first[row]), read_second(second[row]), size)
        for row in np.argsort(-filled)[:_MOST_ROWS]
    ]
    short, long = sorted((first, second), key=lambda letters: letters.shape[1])
    return sum(shares) > len(shares) / 2 or _has_the_columns(long, short)


def joins_several(whole: Matrix, others: Iterable[Matrix]) -> bool:
    """Whether some sequence of `whole` holds those of two of the others, side by side."""
    joined = {name: _residues(row) for name, row in _rows_by_name(whole).items()}
    stretches: dict[str, list[tuple[int, int]]] = defaultdict(list)
    for other in others:
        for name, row in _rows_by_name(other).items():
            if name not in joined or len(piece := _residues(row)) < 2 * _WORD_OF_DNA:
                continue
            if (start := joined[name].find(piece)) < 0:
                break
            end = start + len(piece)
            if any(end <= first or last <= start for first, last in stretches[name]):
                return True
            stretches[name].append((start, end))
    return False
