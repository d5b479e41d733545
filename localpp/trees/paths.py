"""Gene trees with weighted branches, restricted to some of their leaves.

An edge of a restricted tree stands for a path of the whole tree, from which dropped leaves hang.
A quartet that is counted has at most one of them, so a few sums describe the path in full.
"""

import numpy as np

from localpp.base.arrays import Array
from localpp.compiling.jit import inlined, routine

# The product of the path's decays and that of its doubts. Then sums over the hanging leaves: of the
# decay from the leaf to the path's bottom; the same times the doubt from where it hangs to the top;
# the decay to the top; and that times the doubt from the bottom to where it hangs.
DECAY, DOUBT, TO_BOTTOM, TO_BOTTOM_DOUBTED, TO_TOP, TO_TOP_DOUBTED = range(6)


def bare_paths(doubts: Array, decays: Array) -> Array:
    """A row for each edge of an unrestricted tree."""
    paths = np.zeros((len(doubts), 6))
    paths[:, DECAY], paths[:, DOUBT] = decays, doubts
    return paths


@inlined
def _extend(lower: Array, hanging: float, upper: Array) -> None:
    """Join a path to the one above it. `hanging` is the decay of the leaves between the two."""
    decay, doubt = lower[DECAY], lower[DOUBT]
    lower[TO_BOTTOM] += decay * (hanging + upper[TO_BOTTOM])
    doubted = lower[TO_BOTTOM_DOUBTED] + decay * hanging
    lower[TO_BOTTOM_DOUBTED] = doubted * upper[DOUBT] + decay * upper[TO_BOTTOM_DOUBTED]
    lower[TO_TOP] = (lower[TO_TOP] + hanging) * upper[DECAY] + upper[TO_TOP]
    doubted = lower[TO_TOP_DOUBTED] + doubt * hanging
    lower[TO_TOP_DOUBTED] = doubted * upper[DECAY] + doubt * upper[TO_TOP_DOUBTED]
    lower[DECAY], lower[DOUBT] = decay * upper[DECAY], doubt * upper[DOUBT]


@routine
def restrict(
    nodes: Array, paths: Array, kept: Array, out_nodes: Array, out_paths: Array, stack: Array
) -> int:
    """Write one tree restricted to the leaves whose code is `kept`, and return its size.

    `stack` holds the summed decay of each waiting subtree's leaves, or -1 if it has a kept one.
    """
    size = depth = 0
    for node in range(len(nodes)):
        code, path = nodes[node], paths[node]
        branching, hanging = 0, 0.0
        if code >= 0:
            branching, hanging = (2, 0.0) if kept[code] else (0, 1.0)
        for _ in range(-code):
            depth -= 1
            branching += stack[depth] < 0
            hanging += max(stack[depth], 0.0)
        if branching > 1:
            out_nodes[size] = code if code >= 0 else -branching
            for column in range(6):
                out_paths[size, column] = column <= DOUBT
            size += 1
        if branching:
            _extend(out_paths[size - 1], hanging, path)
        stack[depth] = -1.0 if branching else hanging * path[DECAY] + path[TO_TOP]
        depth += 1
    return size
