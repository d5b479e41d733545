"""Neighbour joining (Saitou and Nei 1987) and BIONJ (Gascuel 1997)."""

import numpy as np

from localpp.base.arrays import Array
from localpp.compiling.jit import inlined, kernel, routine


@routine
def closest_pair(distances: Array, sums: Array, active: int, best: Array) -> tuple[int, int]:
    """The pair (i < j) that minimises the criterion. Row minima are kept by column to vectorise."""
    scale = 1 / (active - 2)
    for i in range(active):
        best[i] = np.inf
    for j in range(1, active):
        row, own = distances[j], sums[j] * scale
        for i in range(j):
            criterion = row[i] - own
            best[i] = criterion if criterion < best[i] else best[i]
    first = 0
    for i in range(1, active - 1):
        if best[i] - sums[i] * scale < best[first] - sums[first] * scale:
            first = i
    row, second = distances[first], first + 1
    for j in range(first + 2, active):
        if row[j] - sums[j] * scale < row[second] - sums[second] * scale:
            second = j
    return first, second


@inlined
def _move(matrix: Array, source: int, target: int) -> None:
    for k in range(source):
        matrix[target, k] = matrix[k, target] = matrix[source, k]
    matrix[target, target] = 0


@routine
def merge(
    distances: Array, variances: Array, sums: Array, pair: tuple[int, int], active: int, bionj: bool
) -> tuple[float, float]:
    """Put the pair's parent in the first's row and the last row in the second's: their lengths."""
    i, j = pair
    between, variance = distances[i, j], variances[i, j]
    length_i = (between + (sums[i] - sums[j]) / (active - 2)) / 2
    share = 0.5
    if bionj and variance > 0:
        excess = 0.0
        for k in range(active):
            excess += variances[j, k] - variances[i, k]
        share = min(1.0, max(0.0, 0.5 + excess / (2 * (active - 2) * variance)))
    shift = share * length_i + (1 - share) * (between - length_i)
    total = 0.0
    for k in range(active):
        if k != i and k != j:
            new = share * distances[i, k] + (1 - share) * distances[j, k] - shift
            sums[k] += new - distances[i, k] - distances[j, k]
            total += new
            distances[i, k] = distances[k, i] = new
            mixed = share * variances[i, k] + (1 - share) * (variances[j, k] - share * variance)
            variances[i, k] = variances[k, i] = mixed
    sums[i], sums[j] = total, sums[active - 1]
    _move(distances, active - 1, j)
    _move(variances, active - 1, j)
    return length_i, between - length_i


@kernel
def join_neighbours(distances: Array, bionj: bool) -> tuple[Array, Array]:
    """The nodes and lengths of a tree with three children at its root. `distances` is spoilt."""
    count = len(distances)
    variances, sums, best = distances.copy(), np.zeros(count), np.empty(count)
    for i in range(count):  # Numba's own sum would load SciPy with this kernel
        for j in range(count):
            sums[i] += distances[i, j]
    # Each subtree's postorder is a linked list, so joining two takes no copying.
    head, tail = np.arange(count), np.arange(count)
    following, above = np.zeros(2 * count - 2, np.int64), np.zeros(2 * count - 2)
    for active in range(count, 3, -1):
        i, j = closest_pair(distances, sums, active, best)
        above[tail[i]], above[tail[j]] = merge(distances, variances, sums, (i, j), active, bionj)
        parent = 2 * count - active
        following[tail[i]], following[tail[j]], tail[i] = head[j], parent, parent
        head[j], tail[j] = head[active - 1], tail[active - 1]
    root = len(following) - 1
    for i in range(3):
        j, k = (i + 1) % 3, (i + 2) % 3
        above[tail[i]] = (distances[i, j] + distances[i, k] - distances[j, k]) / 2
        following[tail[i]] = head[j] if j else root
    nodes, lengths = np.empty(root + 1, np.int32), np.empty(root + 1)
    node = head[0]
    for position in range(root + 1):
        nodes[position] = node if node < count else -2 - (node == root)
        lengths[position] = max(above[node], 0.0)
        node = following[node]
    return nodes, lengths
