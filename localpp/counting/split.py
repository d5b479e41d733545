"""One step down the species tree: count around a clade's two children, and restrict to each.

The children are x and y. The halves of x are a and b, and those of y are c and d. Around the branch
of x, left is a, right is b and the sister is y; around that of y they are c, d and x. At the root
the two branches are one, which is counted as x's, with c as its sister and d as the others.
"""

from typing import NamedTuple

from localpp.base.arrays import Array
from localpp.compiling.jit import inlined, routine, unsigned
from localpp.counting.gene import BELOW, CODE, LOWEST, SIDE
from localpp.counting.node import (
    OUTSIDE,
    SIZE,
    A,
    B,
    C,
    D,
    Side,
    Triple,
    X,
    Y,
    add_binary,
    add_general,
    agreeing_binary,
    agreeing_general,
    agreeing_on_side,
    close_polytomy,
    get_side,
    put_side,
)

_STAYS = 2  # a leaf stays in its child's tree, as does a node with that many branches there


class Counts(NamedTuple):
    around_x: Triple  # the quartets of each topology
    around_y: Triple
    agreeing: int  # the clade's share of the quartet score


@inlined
def _leaves_by_quarter(rank: int, leaves: int, cuts: Triple, side: int) -> Side:
    """For an intact subtree, all of whose leaves are in the quarter of `rank`."""
    past_a, past_b = leaves * (rank >= cuts[0]), leaves * (rank >= cuts[1])
    past_c = leaves * (rank >= cuts[2])
    return leaves - past_a, past_a - past_b, past_b - past_c, past_c, side


@inlined
def _add_fork(counts: Counts, one: Side, two: Side, above: Side, is_root: bool) -> Counts:
    """Add the quartets of a gene-tree node that has these three sides."""
    a, b = (one[A], two[A], above[A]), (one[B], two[B], above[B])
    c, d = (one[C], two[C], above[C]), (one[D], two[D], above[D])
    x, y = (a[0] + b[0], a[1] + b[1], a[2] + b[2]), (c[0] + d[0], c[1] + d[1], c[2] + d[2])
    outside = (one[SIZE] - x[0] - y[0], two[SIZE] - x[1] - y[1], above[SIZE] - x[2] - y[2])
    around_x, around_y, agreeing = counts
    if is_root:
        around_x = add_binary(around_x, a, b, c, d)
        return Counts(around_x, around_y, agreeing + agreeing_binary(x, y, outside))
    # Most nodes have only x or only y below them. Writing out their zeros lets the compiler drop
    # four fifths of the arithmetic.
    if y[0] + y[1] == 0:
        y = (0, 0, y[2])
        around_x = add_binary(around_x, a, b, y, outside)
        return Counts(around_x, around_y, agreeing + agreeing_binary(x, y, outside))
    if x[0] + x[1] == 0:
        x = (0, 0, x[2])
        around_y = add_binary(around_y, c, d, x, outside)
        return Counts(around_x, around_y, agreeing + agreeing_binary(x, y, outside))
    around_x = add_binary(around_x, a, b, y, outside)
    around_y = add_binary(around_y, c, d, x, outside)
    return Counts(around_x, around_y, agreeing + agreeing_binary(x, y, outside))


@inlined
def _add_polytomy(counts: Counts, sides: Array, is_root: bool) -> Counts:
    sister, others = (C, D) if is_root else (Y, OUTSIDE)
    return Counts(
        add_general(counts.around_x, sides, A, B, sister, others),
        add_general(counts.around_y, sides, C, D, X, OUTSIDE),
        counts.agreeing + agreeing_general(sides),
    )


@inlined
def _append(tree: Array, size: int, branches: int, code: int, below: int, side: int) -> int:
    """Add a node to a child's tree if it still branches there, and return the tree's new size.

    With one branch it is dropped, and the node below takes its side.
    """
    if branches >= _STAYS:
        tree[unsigned(size), CODE], tree[unsigned(size), BELOW] = code, below
        size += 1
    if branches > 0:
        tree[unsigned(size - 1), SIDE] = side
    return size


@routine
def split_clade(
    rows: Array,
    gene: Array,
    cuts: Triple,
    whole: Side,
    is_root: bool,
    stack: Array,
    trees: tuple[Array, Array],
) -> tuple[Counts, int, int]:
    """One pass over a clade's opened tree, whose leaves are `whole`.

    Writes the trees of x and y to `trees`, and returns the counts and those two trees' sizes.
    `stack` holds the side of each finished subtree.
    """
    counts = Counts((0, 0, 0), (0, 0, 0), 0)
    depth = x_size = y_size = intact_xx = intact_yy = 0
    for row in range(len(rows)):
        code, below, side = rows[row, CODE], rows[row, BELOW], rows[row, SIDE]
        if code >= 0:
            under = _leaves_by_quarter(gene[unsigned(code), LOWEST], below, cuts, side)
            in_y = under[C] + under[D]
            intact_xx += (below - in_y) * (below - 1) >> 1
            intact_yy += in_y * (below - 1) >> 1
            x_branches, y_branches = _STAYS * (in_y == 0), _STAYS * (in_y > 0)
            x_code = y_code = code
        elif code == -2:
            depth -= 2
            one, two = get_side(stack, depth), get_side(stack, depth + 1)
            a, b, c, d = one[A] + two[A], one[B] + two[B], one[C] + two[C], one[D] + two[D]
            under = (a, b, c, d, side)
            above = (whole[A] - a, whole[B] - b, whole[C] - c, whole[D] - d, whole[SIZE] - below)
            counts = _add_fork(counts, one, two, above, is_root)
            x_branches = (one[A] + one[B] > 0) + (two[A] + two[B] > 0)
            y_branches = (one[C] + one[D] > 0) + (two[C] + two[D] > 0)
            x_code = y_code = -2
        else:
            depth += code
            sides = stack[depth : depth - code + 1]
            under, x_branches, y_branches = close_polytomy(sides, whole, below, side)
            counts = _add_polytomy(counts, sides, is_root)
            x_code, y_code = -x_branches, -y_branches
        put_side(stack, depth, under)
        depth += 1
        x_size = _append(trees[0], x_size, x_branches, x_code, below, side)
        y_size = _append(trees[1], y_size, y_branches, y_code, below, side)
    # A pair inside an intact subtree agrees with any two leaves beyond it.
    x, y = whole[A] + whole[B], whole[C] + whole[D]
    from_intact = agreeing_on_side(intact_xx, intact_yy, x, y, whole[SIZE] - x - y)
    return Counts(counts.around_x, counts.around_y, counts.agreeing + from_intact), x_size, y_size
