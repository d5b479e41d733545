"""Lengths fitted for a rearrangement that is only being considered. The tree is left as it is."""

from localpp.compiling.jit import inlined, routine
from localpp.estimation.branches import best_length, expand, record_change, refit
from localpp.estimation.partials import SITE_GAINS, TRIAL, Partials
from localpp.estimation.pruning import inputs, send
from localpp.estimation.topology import SHORTEST, Topology, children
from localpp.estimation.vectors import store, zeros


@routine
def refit_subtree(
    tree: Topology, partials: Partials, end: int, left: int, right: int, target: int
) -> tuple[float, float]:
    """The best length for an end's branch if it met the messages in two rows, and its gain.

    The row `target` gets the end's message along that length.
    """
    a, b = inputs(tree, partials, end)
    length, gain = refit(partials, a, b, left, right, tree.lengths[end])
    send(partials, a, b, length, target)
    return length, gain


@inlined
def _refit_pair(
    tree: Topology, partials: Partials, pair: tuple[int, int], across: int, targets: int
) -> float:
    """Two sisters, whose messages go to the row `targets` and the one before it: their gain."""
    _, first = refit_subtree(tree, partials, pair[0], across, pair[1] // 3, targets)
    _, second = refit_subtree(tree, partials, pair[1], across, targets, targets - 1)
    return first + second


@routine
def try_interchange(tree: Topology, partials: Partials, near: int, pairing: int) -> float:
    """The gain of pairing 1 or 2 around an inner branch, with its five branches fitted.

    The row SITE_GAINS is left with each site's part in it.
    """
    far, length = tree.across[near], tree.lengths[near]
    inputs(tree, partials, near)
    inputs(tree, partials, far)
    (a, b), (c, d) = children(tree.across, near), children(tree.across, far)
    if pairing == 2:
        c, d = d, c
    for stack in range(len(partials.stacks) - 1):
        store(partials.messages[SITE_GAINS], stack, zeros())
    # With no length, every pairing is the same tree.
    expand(partials, a // 3, b // 3, c // 3, d // 3)
    gain = record_change(partials, length, 0.0)
    rises = expand(partials, a // 3, c // 3, b // 3, d // 3) > 0
    length = best_length(partials, length) if rises else SHORTEST
    gain += record_change(partials, 0.0, length)
    send(partials, b // 3, d // 3, length, TRIAL)
    gain += _refit_pair(tree, partials, (a, c), TRIAL, TRIAL - 1)
    send(partials, TRIAL - 1, TRIAL - 2, length, TRIAL)
    gain += _refit_pair(tree, partials, (b, d), TRIAL, TRIAL - 3)
    return gain + refit(partials, TRIAL - 1, TRIAL - 2, TRIAL - 3, TRIAL - 4, length)[1]
