"""A 48-taxon tree built to the published summary of the avian model tree. It is not that tree."""

import numpy as np

# The published tree's 45 internal branches, as (lower end, upper end, how many).
_SHORT = (0.01, 0.1, 9)
_LONGER = ((0.1, 0.5, 10), (0.5, 1, 8), (1, 2, 5), (2, 7, 4))
_SHORTEST, _CAP, _AT_CAP, _TERMINAL = 1e-6, 7.0, 8, 9.0
_CLADE_SIZES = (2, 3, 7, 1, 4, 3, 2, 6, 3, 2, 5, 5)  # of the lineages that leave the radiation


def _spread(low: float, high: float, number: int) -> list[float]:
    """The midpoints of equal steps on a log scale."""
    return [round(value, 4) for value in np.geomspace(low, high, 2 * number + 1)[1::2].tolist()]


def _dealt(lengths: list[float], stride: int) -> list[float]:
    """In an order that mixes long with short. `stride` shares no factor with their number."""
    return [lengths[position * stride % len(lengths)] for position in range(len(lengths))]


def stand_in_newick() -> str:
    """Three deep splits, then a radiation whose ten short branches follow one another."""
    short = _dealt([_SHORTEST, *_spread(*_SHORT)], 3)
    longer = [length for bounds in _LONGER for length in _spread(*bounds)] + [_CAP] * (_AT_CAP - 2)
    # The numbers in the names are mixed too, or sorting them would give the tree away.
    inner, numbers = iter(_dealt(longer, 7)), iter(np.random.default_rng(0).permutation(47) + 1)

    def clade(size: int) -> str:
        if size == 1:
            return f"standin{next(numbers)}:{_TERMINAL}"
        return f"({clade(size // 2)},{clade(size - size // 2)}):{next(inner)}"

    radiation = clade(_CLADE_SIZES[0])
    for size, length in zip(_CLADE_SIZES[1:], [*short, _CAP], strict=True):
        radiation = f"({clade(size)},{radiation}):{length}"
    return f"(outgroup:{_TERMINAL},({clade(1)},({clade(3)},{radiation}):{_CAP}):{_CAP});\n"
