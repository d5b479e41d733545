"""One step down the species tree: count around a clade's two children, and restrict to each.

A leaf of a restricted tree is an intact subtree of the gene, and its CODE is that subtree's row. It
is opened only when its species part ways, so the work is least where genes and species agree.
"""

from localpp.counting.gene import BELOW, CODE, HIGHEST, LOWEST, ROWS, SIDE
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
from localpp.jit import Array, inlined, routine, unsigned


@inlined
def _quarter(rank: int, cuts: Triple) -> int:
    """Whether a rank is in a, b, c or d. `cuts` are the first ranks of the last three."""
    return (rank >= cuts[0]) + (rank >= cuts[1]) + (rank >= cuts[2])


@routine
def open_subtrees(rows: Array, gene: Array, cuts: Triple, out: Array) -> int:
    """Copy a tree to the end of `out`, with each leaf within one quarter. Return where it starts.

    Subtrees of one species are opened too, since its terminal branch is counted inside them.
    """
    at = len(out)
    for forward in range(len(rows)):
        row = unsigned(len(rows) - 1 - forward)
        node, below, side = rows[row, CODE], rows[row, BELOW], rows[row, SIDE]
        last = node - gene[unsigned(node), ROWS] if node >= 0 else node
        while True:
            code = node
            if below > 1 and node >= 0:
                lowest, highest = gene[unsigned(node), LOWEST], gene[unsigned(node), HIGHEST]
                if (lowest == highest) | (_quarter(lowest, cuts) != _quarter(highest, cuts)):
                    code = gene[unsigned(node), CODE]
            at -= 1
            out[unsigned(at), CODE], out[unsigned(at), BELOW] = code, below
            out[unsigned(at), SIDE] = side
            node -= gene[unsigned(node), ROWS] if code >= 0 else 1
            if node <= last:
                break
            below = side = gene[unsigned(node), BELOW]
    return at


@inlined
def _emit(rows: Array, end: int, kept_children: int, code: int, below: int, side: int) -> int:
    """Add a node to a child's tree if it still branches there, or else pass its side down."""
    if kept_children > 1:
        rows[unsigned(end), CODE], rows[unsigned(end), BELOW] = code, below
        end += 1
    if kept_children > 0:
        rows[unsigned(end - 1), SIDE] = side
    return end


@inlined
def _count_binary(
    p: Side, q: Side, above: Side, is_root: bool, first: Triple, second: Triple
) -> tuple[Triple, Triple, int]:
    a, b = (p[A], q[A], above[A]), (p[B], q[B], above[B])
    c, d = (p[C], q[C], above[C]), (p[D], q[D], above[D])
    x, y = (a[0] + b[0], a[1] + b[1], a[2] + b[2]), (c[0] + d[0], c[1] + d[1], c[2] + d[2])
    rest = (p[SIZE] - x[0] - y[0], q[SIZE] - x[1] - y[1], above[SIZE] - x[2] - y[2])
    if is_root:
        return add_binary(first, a, b, c, d), second, agreeing_binary(x, y, rest)
    # Most nodes have leaves of one child only. Spelling out their zeros lets the compiler drop
    # four fifths of the arithmetic.
    if y[0] + y[1] == 0:
        y = (0, 0, y[2])
        return add_binary(first, a, b, y, rest), second, agreeing_binary(x, y, rest)
    if x[0] + x[1] == 0:
        x = (0, 0, x[2])
        return first, add_binary(second, c, d, x, rest), agreeing_binary(x, y, rest)
    first, second = add_binary(first, a, b, y, rest), add_binary(second, c, d, x, rest)
    return first, second, agreeing_binary(x, y, rest)


@routine
def split_clade(
    rows: Array,
    gene: Array,
    cuts: Triple,
    whole: Side,
    is_root: bool,
    stack: Array,
    outs: tuple[Array, Array],
) -> tuple[Triple, Triple, int, int, int]:
    """Count around both children's branches, and write their restricted trees to `outs`.

    Returns both counts, the agreeing quartets, and the sizes of both trees. At the root the two
    branches are one, with c as its sister and d the rest.
    """
    first = second = (0, 0, 0)
    depth = agreeing = first_size = second_size = x_pairs = y_pairs = 0
    for row in range(len(rows)):
        code, below, side = rows[row, CODE], rows[row, BELOW], rows[row, SIDE]
        if code >= 0:
            rank = gene[unsigned(code), LOWEST]
            from_b, from_c = below * (rank >= cuts[0]), below * (rank >= cuts[1])
            from_d = below * (rank >= cuts[2])
            under = (below - from_b, from_b - from_c, from_c - from_d, from_d, side)
            x_pairs += (below - from_c) * (below - 1) >> 1
            y_pairs += from_c * (below - 1) >> 1
            in_first, in_second = 2 * (from_c == 0), 2 * (from_c > 0)
            first_code = second_code = code
        elif code == -2:
            depth -= 2
            p, q = get_side(stack, depth), get_side(stack, depth + 1)
            a, b, c, d = p[A] + q[A], p[B] + q[B], p[C] + q[C], p[D] + q[D]
            under = (a, b, c, d, side)
            above = (whole[A] - a, whole[B] - b, whole[C] - c, whole[D] - d, whole[SIZE] - below)
            first, second, more = _count_binary(p, q, above, is_root, first, second)
            agreeing += more
            in_first = (p[A] + p[B] > 0) + (q[A] + q[B] > 0)
            in_second = (p[C] + p[D] > 0) + (q[C] + q[D] > 0)
            first_code = second_code = -2
        else:
            depth += code
            sides = stack[depth : depth - code + 1]
            under, in_first, in_second = close_polytomy(sides, whole, below, side)
            first = add_general(first, sides, A, B, C if is_root else Y, D if is_root else OUTSIDE)
            second = add_general(second, sides, C, D, X, OUTSIDE)
            agreeing += agreeing_general(sides)
            first_code, second_code = -in_first, -in_second
        put_side(stack, depth, under)
        depth += 1
        first_size = _emit(outs[0], first_size, in_first, first_code, below, side)
        second_size = _emit(outs[1], second_size, in_second, second_code, below, side)
    # A pair inside an intact subtree agrees with any two leaves beyond it.
    x, y = whole[A] + whole[B], whole[C] + whole[D]
    agreeing += agreeing_on_side(x_pairs, y_pairs, x, y, whole[SIZE] - x - y)
    return first, second, agreeing, first_size, second_size
