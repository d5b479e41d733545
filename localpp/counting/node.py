"""The quartets that one gene-tree node accounts for, from the leaves on each of its sides."""

from localpp.base.arrays import Array
from localpp.compiling.jit import inlined, routine, unsigned

# The leaves of a, b, c and d on one side of a node, and all the leaves on that side.
Side = tuple[int, int, int, int, int]
Triple = tuple[int, int, int]

# The columns of a side. Those after SIZE are filled at polytomies only: X is a and b, Y is c and d.
A, B, C, D, SIZE, X, Y, OTHER_Y, OUTSIDE, SIDE_COLUMNS = range(10)


@inlined
def _across(x: Triple, y: Triple, z: Triple, w: Triple) -> int:
    """Sum over three sides of the side's z-w pairs times the x-y pairs that span the other two."""
    return (
        z[0] * w[0] * (x[1] * y[2] + x[2] * y[1])
        + z[1] * w[1] * (x[0] * y[2] + x[2] * y[0])
        + z[2] * w[2] * (x[0] * y[1] + x[1] * y[0])
    )


@inlined
def add_binary(counts: Triple, left: Triple, right: Triple, sister: Triple, rest: Triple) -> Triple:
    """Add the quartets LR|SO, RS|LO and LS|RO whose L, R and S meet at a node with three sides."""
    return (
        counts[0] + _across(left, right, sister, rest),
        counts[1] + _across(right, sister, left, rest),
        counts[2] + _across(left, sister, right, rest),
    )


@inlined
def agreeing_on_side(x_pairs: int, y_pairs: int, x: int, y: int, rest: int) -> int:
    """The quartets xx|yo, yy|xo and xx|yy with two leaves on a side, given the pairs beyond it."""
    return x_pairs * (y * rest + (y * (y - 1) >> 1)) + y_pairs * x * rest


@inlined
def agreeing_binary(x: Triple, y: Triple, rest: Triple) -> int:
    """The same for a node's three sides. Over all clades they are the quartet score."""
    return (
        agreeing_on_side(x[1] * x[2], y[1] * y[2], x[0], y[0], rest[0])
        + agreeing_on_side(x[0] * x[2], y[0] * y[2], x[1], y[1], rest[1])
        + agreeing_on_side(x[0] * x[1], y[0] * y[1], x[2], y[2], rest[2])
    )


@routine
def _spanning(sides: Array, x: int, y: int, z: int, w: int) -> int:
    """At any node: the x-y pairs that span two sides, times the z-w pairs of a third."""
    all_x = all_y = together = total = 0
    for side in range(len(sides)):
        all_x += sides[side, x]
        all_y += sides[side, y]
        together += sides[side, x] * sides[side, y]
    for side in range(len(sides)):
        here_x, here_y = sides[side, x], sides[side, y]
        spanning = (all_x - here_x) * (all_y - here_y) - together + here_x * here_y
        total += sides[side, z] * sides[side, w] * spanning
    return total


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
    twice = _spanning(sides, X, X, Y, OUTSIDE) + _spanning(sides, Y, Y, X, OUTSIDE)
    return (twice >> 1) + (_spanning(sides, X, X, Y, OTHER_Y) >> 2)


@inlined
def put_side(stack: Array, depth: int, side: Side) -> None:
    row = unsigned(depth)
    stack[row, A], stack[row, B], stack[row, C], stack[row, D], stack[row, SIZE] = side


@inlined
def get_side(stack: Array, depth: int) -> Side:
    row = unsigned(depth)
    return stack[row, A], stack[row, B], stack[row, C], stack[row, D], stack[row, SIZE]


@routine
def close_polytomy(sides: Array, whole: Side, below: int, side: int) -> tuple[Side, int, int]:
    """Fill the last of `sides`, the one above the node. Count the children with x, and with y."""
    a = b = c = d = x_branches = y_branches = 0
    for row in range(len(sides)):
        if row == len(sides) - 1:
            put_side(
                sides,
                row,
                (whole[A] - a, whole[B] - b, whole[C] - c, whole[D] - d, whole[SIZE] - below),
            )
        here = get_side(sides, row)
        x, y = here[A] + here[B], here[C] + here[D]
        sides[row, X], sides[row, Y], sides[row, OTHER_Y] = x, y, y - 1
        sides[row, OUTSIDE] = here[SIZE] - x - y
        if row < len(sides) - 1:
            a, b, c, d = a + here[A], b + here[B], c + here[C], d + here[D]
            x_branches += x > 0
            y_branches += y > 0
    return (a, b, c, d, side), x_branches, y_branches
