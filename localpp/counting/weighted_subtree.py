"""The weighted quartets xy|zo of a gene tree, summed from its leaves up.

x, y, z and o are the four groups around a species branch. Which group plays which role depends on
the topology, and the three topologies are summed side by side, in the lanes of a vector.

A quartet is counted where its last leaf arrives. Until then its other leaves wait in the *state*
of a subtree, which has a vector for each of these:

- *leaves* of each role, each counted by its decay to the subtree's top;
- *pairs* xy and zo, counted by the decay between the two; and the same again *doubted*, that is,
  times the doubt from where they meet to the top. Their difference is the part that is *sure* to
  be apart from whatever joins above;
- *triples* that lack one role, counted by the quartet's whole weight but for that leaf's decay.
"""

import numpy as np

from localpp.base.arrays import Array
from localpp.compiling.jit import inlined
from localpp.compiling.vectors import Vector, add, load, store
from localpp.trees.paths import DECAY, DOUBT, TO_BOTTOM, TO_BOTTOM_DOUBTED, TO_TOP, TO_TOP_DOUBTED

LEFT, RIGHT, SISTER, OTHERS = range(4)  # the groups
_LANES = 4  # three topologies, and one that is not used

# Where each vector of a state begins.
_X, _Y, _Z, _O = range(0, 4 * _LANES, _LANES)
_LACKS_X, _LACKS_Y, _LACKS_Z, _LACKS_O = range(4 * _LANES, 8 * _LANES, _LANES)
_XY, _XY_DOUBTED, _ZO, _ZO_DOUBTED = range(8 * _LANES, 12 * _LANES, _LANES)
STATE_SIZE = 12 * _LANES

_GROUPS_BY_ROLE = {  # in topologies 1, 2 and 3
    _X: (LEFT, RIGHT, LEFT),
    _Y: (RIGHT, SISTER, SISTER),
    _Z: (SISTER, LEFT, RIGHT),
    _O: (OTHERS, OTHERS, OTHERS),
}


def leaf_states() -> Array:
    """For each group, the state of one of its leaves."""
    states = np.zeros((4, STATE_SIZE))
    for role, groups in _GROUPS_BY_ROLE.items():
        for topology, group in enumerate(groups):
            states[group, role + topology] = 1
    return states


@inlined
def copy_state(source: Array, target: Array) -> None:
    for start in range(0, STATE_SIZE, _LANES):
        store(target, start, load(source, start))


@inlined
def _leaves(state: Array) -> tuple[Vector, Vector, Vector, Vector]:
    return load(state, _X), load(state, _Y), load(state, _Z), load(state, _O)


@inlined
def _sure_pairs(state: Array) -> tuple[Vector, Vector]:
    return load(state, _XY) - load(state, _XY_DOUBTED), load(state, _ZO) - load(state, _ZO_DOUBTED)


@inlined
def _spanning_quartets(one: Array, two: Array) -> Vector:
    """A triple of either subtree with a leaf of the other, or a pair of each."""
    x1, y1, z1, o1 = _leaves(one)
    x2, y2, z2, o2 = _leaves(two)
    found = load(one, _LACKS_X) * x2 + load(one, _LACKS_Y) * y2 + load(one, _LACKS_Z) * z2
    found = found + load(two, _LACKS_X) * x1 + load(two, _LACKS_Y) * y1 + load(two, _LACKS_Z) * z1
    found = found + load(one, _LACKS_O) * o2 + load(two, _LACKS_O) * o1
    found = found + load(one, _XY) * load(two, _ZO) + load(two, _XY) * load(one, _ZO)
    found = found - load(one, _XY_DOUBTED) * load(two, _ZO_DOUBTED)
    return found - load(two, _XY_DOUBTED) * load(one, _ZO_DOUBTED)


@inlined
def merge(one: Array, two: Array) -> Vector:
    """Add subtree `two` to its sibling `one`, and return the quartets that this completes."""
    quartets = _spanning_quartets(one, two)
    x1, y1, z1, o1 = _leaves(one)
    x2, y2, z2, o2 = _leaves(two)
    (xy1, zo1), (xy2, zo2) = _sure_pairs(one), _sure_pairs(two)
    # A sure pair and a leaf of the other subtree make a triple.
    add(one, _LACKS_X, zo1 * y2 + zo2 * y1)
    add(one, _LACKS_Y, zo1 * x2 + zo2 * x1)
    add(one, _LACKS_Z, xy1 * o2 + xy2 * o1)
    add(one, _LACKS_O, xy1 * z2 + xy2 * z1)
    # Pairs that meet here have no branch above them yet, and so are wholly in doubt.
    new_xy, new_zo = x1 * y2 + y1 * x2, z1 * o2 + o1 * z2
    add(one, _XY, new_xy)
    add(one, _XY_DOUBTED, new_xy)
    add(one, _ZO, new_zo)
    add(one, _ZO_DOUBTED, new_zo)
    for start in range(0, STATE_SIZE, _LANES):
        add(one, start, load(two, start))
    return quartets


@inlined
def climb(state: Array, path: Array) -> Vector:
    """Carry a subtree to the top of the path above it, and return the quartets that this completes.

    The leaves that hang from the path lie outside the clade, so their role is o.
    """
    lacks_o, z = load(state, _LACKS_O), load(state, _Z)
    xy, xy_doubted = load(state, _XY), load(state, _XY_DOUBTED)
    decay, doubt = path[DECAY], path[DOUBT]
    for start in range(0, _XY, _LANES):  # leaves and triples
        store(state, start, load(state, start) * decay)
    add(state, _O, path[TO_TOP])
    add(state, _LACKS_Z, xy * path[TO_TOP] - xy_doubted * path[TO_TOP_DOUBTED])
    store(state, _XY_DOUBTED, xy_doubted * doubt)
    add(state, _ZO, z * path[TO_BOTTOM])
    store(state, _ZO_DOUBTED, load(state, _ZO_DOUBTED) * doubt + z * path[TO_BOTTOM_DOUBTED])
    return lacks_o * path[TO_BOTTOM]
