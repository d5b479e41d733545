"""The quartets that one gene-tree node accounts for, from the leaves on each of its sides."""

from localpp.jit import Array, inlined, routine, unsigned

# The leaves of a, b, c and d on one side of a node, and all the leaves on that side.
Side = tuple[int, int, int, int, int]
Triple = tuple[int, int, int]

A, B, C, D, OUTSIDE = 1, 2, 4, 8, 16


@inlined
def _across(x: Triple, y: Triple, weight: Triple) -> int:
    """Sum over three sides of the side's weight times the x-y pairs that span the other two."""
    return (
        weight[0] * (x[1] * y[2] + x[2] * y[1])
        + weight[1] * (x[0] * y[2] + x[2] * y[0])
        + weight[2] * (x[0] * y[1] + x[1] * y[0])
    )


@inlined
def _times(x: Triple, y: Triple) -> Triple:
    return x[0] * y[0], x[1] * y[1], x[2] * y[2]


@inlined
def plus(x: Triple, y: Triple) -> Triple:
    return x[0] + y[0], x[1] + y[1], x[2] + y[2]


@inlined
def outside(sizes: Triple, x: Triple, y: Triple) -> Triple:
    return sizes[0] - x[0] - y[0], sizes[1] - x[1] - y[1], sizes[2] - x[2] - y[2]


@inlined
def add_binary(counts: Triple, left: Triple, right: Triple, sister: Triple, rest: Triple) -> Triple:
    """Add the quartets LR|SO, RS|LO and LS|RO whose L, R and S meet at a node with three sides."""
    return (
        counts[0] + _across(left, right, _times(sister, rest)),
        counts[1] + _across(right, sister, _times(left, rest)),
        counts[2] + _across(left, sister, _times(right, rest)),
    )


@inlined
def agreeing_binary(x: Triple, y: Triple, rest: Triple) -> int:
    """The quartets xx|yo, yy|xo and xx|yy at a node. Over all clades they are the quartet score."""
    total = 0
    for i, j, k in ((1, 2, 0), (0, 2, 1), (0, 1, 2)):
        total += x[i] * x[j] * (y[k] * rest[k] + (y[k] * (y[k] - 1) >> 1))
        total += y[i] * y[j] * x[k] * rest[k]
    return total


@routine
def _spanning(sides: Array, x: int, y: int, z: int, w: int) -> int:
    """At a node of any degree: the x-y pairs that span two sides, times the z-w pairs of a third.

    Each argument is a bit set of the columns a, b, c, d and outside; `w` = 0 means pairs within z.
    """
    all_x = all_y = together = total = 0
    for side in sides:
        all_x += _leaves(side, x)
        all_y += _leaves(side, y)
        together += _leaves(side, x) * _leaves(side, y)
    for side in sides:
        here_x, here_y, here_z = _leaves(side, x), _leaves(side, y), _leaves(side, z)
        pairs = here_z * _leaves(side, w) if w else here_z * (here_z - 1) >> 1
        total += pairs * ((all_x - here_x) * (all_y - here_y) - together + here_x * here_y)
    return total


@inlined
def _leaves(side: Array, groups: int) -> int:
    total = side[4] - side[0] - side[1] - side[2] - side[3] if groups & OUTSIDE else 0
    for column in range(4):
        total += side[column] * (groups >> column & 1)
    return int(total)


@routine
def add_general(
    counts: Triple, sides: Array, left: int, right: int, sister: int, rest: int
) -> Triple:
    return (
        counts[0] + _spanning(sides, left, right, sister, rest),
        counts[1] + _spanning(sides, right, sister, left, rest),
        counts[2] + _spanning(sides, left, sister, right, rest),
    )


@routine
def agreeing_general(sides: Array) -> int:
    x, y = A | B, C | D
    twice = _spanning(sides, x, x, y, OUTSIDE) + _spanning(sides, y, y, x, OUTSIDE)
    return (twice + _spanning(sides, x, x, y, 0)) >> 1


@inlined
def put_side(stack: Array, depth: int, side: Side) -> None:
    for column in range(5):
        stack[unsigned(depth), column] = side[column]


@inlined
def get_side(stack: Array, depth: int) -> Side:
    row = unsigned(depth)
    return stack[row, 0], stack[row, 1], stack[row, 2], stack[row, 3], stack[row, 4]


@routine
def close_polytomy(sides: Array, whole: Side, below: int, side: int) -> tuple[Side, int, int]:
    """Fill the last of `sides`, the one above the node. Count the children that each half keeps."""
    a = b = c = d = in_first = in_second = 0
    for child in sides[:-1]:
        a, b, c, d = a + child[0], b + child[1], c + child[2], d + child[3]
        in_first += child[0] + child[1] > 0
        in_second += child[2] + child[3] > 0
    above = (whole[0] - a, whole[1] - b, whole[2] - c, whole[3] - d, whole[4] - below)
    put_side(sides, len(sides) - 1, above)
    return (a, b, c, d, side), in_first, in_second
