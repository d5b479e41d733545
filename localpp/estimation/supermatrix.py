"""The fast search for an alignment whose messages would not fit in memory.

The sites are read a piece at a time, so a branch cannot be finished before the next is begun.
Instead each round takes one step for every branch and pairing at once, and then makes the
interchanges that clearly gain and do not touch each other, as in PhyML (Guindon and Gascuel 2003).
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from localpp.base.arrays import Array
from localpp.compiling.jit import inlined, kernel
from localpp.estimation.branches import expand, fit_at, halley_step, slope_moments
from localpp.estimation.interchange import swap
from localpp.estimation.model import Matrix, SiteModel, alphabet_of, fixed_rates_model
from localpp.estimation.parsimony import Changes, count_changes
from localpp.estimation.partials import Partials, partials_of
from localpp.estimation.pruning import inputs
from localpp.estimation.start import starting_tree
from localpp.estimation.topology import Topology, as_gene_tree, beside, join, list_ends
from localpp.sequences.patterns import Patterns
from localpp.trees.gene_tree import GeneTree

_PIECE = 440  # patterns; with a power of two, rows would compete for one place in the cache
_COUNTED_AT_ONCE = 16_384
_MOST_ROUNDS = 30
# Of this many sites or more, a sample first settles the lengths and the branches beyond doubt.
_MANY_SITES, _SAMPLE_STRIDE, _SAMPLE_ROUNDS = 30_000, 10, 4
_BEYOND_DOUBT = 10.0  # in log-likelihood
_LEAST_LEAD = 0.5  # in log-likelihood
_SETTLED_SHARE = 0.03  # of a length: a smaller step is its last
_PACE = 0.6  # neighbours make up for the same misfit, so whole steps would overshoot together
_SHORT = 0.002  # a shorter branch hardly affects its neighbours
_GAIN, _SLOPE, _SQUARES, _CUBES = range(4)


class _Round(NamedTuple):
    """Each array has a row for each end. A branch uses that of its higher end."""

    pairings: Array  # how many are open: 3, or 1 if only the length is, or 0
    lengths: Array  # at which each pairing is tried
    sums: Array  # over the sites, for each pairing


@kernel
def _add_piece(tree: Topology, partials: Partials, state: _Round) -> None:
    for position in range(list_ends(tree) - 1, -1, -1):
        end = tree.order[position]
        near, far = max(end, tree.across[end]), min(end, tree.across[end])
        if not state.pairings[near]:
            continue
        a, b = inputs(tree, partials, near)
        c, d = inputs(tree, partials, far)
        for pairing in range(state.pairings[near]):
            sister, third, fourth = ((b, c, d), (c, b, d), (d, b, c))[pairing]
            expand(partials, a, sister, third, fourth)
            length, sums = state.lengths[near, pairing], state.sums[near, pairing]
            slope, squares, cubes = slope_moments(partials, length)
            sums[_SLOPE] += slope
            sums[_SQUARES] += squares
            sums[_CUBES] += cubes
            if state.pairings[near] == 3:
                sums[_GAIN] += fit_at(partials, length).gain


@inlined
def _step(state: _Round, near: int, pairing: int) -> tuple[float, float]:
    """Move a pairing's length. Returns the least and the most that it should gain in the end."""
    length, sums = state.lengths[near, pairing], state.sums[near, pairing]
    new, _ = halley_step(length, sums[_SLOPE], sums[_SQUARES], sums[_CUBES])
    state.lengths[near, pairing] = new
    return max(sums[_GAIN], 0.0), max(sums[_GAIN] + sums[_SLOPE] * (new - length), 0.0)


@kernel
def _step_all(tree: Topology, state: _Round, is_sample: bool, leads: Array, winners: Array) -> None:
    """Fit lengths, close what is settled, and note by how much a rival is sure to lead."""
    for near in range(3 * tree.tips, len(tree.across)):
        far, before = tree.across[near], state.lengths[near, 0]
        if near < far or not state.pairings[near]:
            continue
        least, most = _step(state, near, 0)
        step = state.lengths[near, 0] - before
        if min(before, before + step) > _SHORT:
            state.lengths[near, 0] = before + _PACE * step
        join(tree, near, far, state.lengths[near, 0])
        is_settled = abs(step) < _SETTLED_SHARE * before or step * state.sums[near, 0, _SLOPE] < 1
        if state.pairings[near] == 1:
            state.pairings[near] = not is_settled
            continue
        rivals = _step(state, near, 1), _step(state, near, 2)
        winners[near] = 1 + (rivals[1][0] > rivals[0][0])
        leads[near] = rivals[winners[near] - 1][0] - most
        # Until lengths settle, gains may yet change by a share of themselves.
        best_rival = max(rivals[0][1], rivals[1][1])
        is_clear = best_rival + _BEYOND_DOUBT * is_sample < least / 2
        if is_clear or (is_settled and not is_sample and best_rival < most + 2 * _LEAST_LEAD):
            state.pairings[near] = not is_settled


@inlined
def _reopen(tree: Topology, state: _Round, end: int) -> None:
    near, far = max(end, tree.across[end]), min(end, tree.across[end])
    state.pairings[far], state.pairings[near] = 0, 3 if far >= 3 * tree.tips else 1
    for pairing in range(3):
        state.lengths[near, pairing] = tree.lengths[near]


@kernel
def _open_all(tree: Topology, state: _Round) -> None:
    for position in range(list_ends(tree)):
        _reopen(tree, state, tree.order[position])


@kernel
def _interchange(tree: Topology, state: _Round, ends: Array, winners: Array) -> None:
    """At each of `ends` in turn, unless an earlier interchange has touched its nodes."""
    is_touched, no_supports = np.zeros(len(tree.across) // 3, np.bool_), np.zeros(len(tree.across))
    list_ends(tree)
    for near in ends:
        if is_touched[near // 3] or is_touched[tree.across[near] // 3]:
            continue
        far = tree.across[near]
        swap(tree, no_supports, near, far, winners[near])
        join(tree, near, far, state.lengths[near, winners[near]])
        for end in (near, *beside(near), *beside(far)):
            is_touched[end // 3] = True
            _reopen(tree, state, end)


def _spans(count: int, size: int) -> Iterator[slice]:
    return (slice(start, start + size) for start in range(0, count, size))


def _counted_model(patterns: Patterns, tree: Topology, published: Matrix | None) -> SiteModel:
    columns, weights = patterns
    spans = _spans(len(weights), _COUNTED_AT_ONCE)
    pieces = (Patterns(columns[span], weights[span]) for span in spans)
    parts = [count_changes(piece, [tree], alphabet_of(published)) for piece in pieces]
    states, swaps, by_pattern = zip(*parts, strict=True)
    changes = Changes(np.sum(states, axis=0), np.sum(swaps, axis=0), np.concatenate(by_pattern))
    return fixed_rates_model(changes, weights, published)


def _pieces(patterns: Patterns, model: SiteModel) -> Iterator[Partials]:
    """Patterns of one rate go together, so that little is padded."""
    order = np.argsort(model.slowest, kind="stable")
    for chosen in (order[span] for span in _spans(len(order), _PIECE)):
        own = model._replace(slowest=model.slowest[chosen], fastest=model.fastest[chosen])
        yield partials_of(Patterns(patterns.columns[chosen], patterns.weights[chosen]), own)


def _round(
    tree: Topology, state: _Round, patterns: Patterns, model: SiteModel, is_sample: bool
) -> None:
    state.sums[:] = 0
    for partials in _pieces(patterns, model):
        _add_piece(tree, partials, state)
    leads, winners = np.zeros(len(tree.across)), np.zeros(len(tree.across), np.int64)
    _step_all(tree, state, is_sample, leads, winners)
    best_first = np.argsort(-leads, kind="stable")
    needed = _BEYOND_DOUBT if is_sample else _LEAST_LEAD
    _interchange(tree, state, best_first[leads[best_first] > needed], winners)


def supermatrix_tree(
    codes: Array, rng: np.random.Generator, published: Matrix | None = None
) -> GeneTree:
    """A binary tree whose leaves are the rows of `codes`. It has rough lengths and no supports."""
    rows = rng.permutation(len(codes))  # ties go by their order
    patterns = Patterns.of(codes[rows])
    tree = starting_tree(patterns, alphabet_of(published))
    ends = len(tree.across)
    state = _Round(np.zeros(ends, np.int64), np.zeros((ends, 3)), np.zeros((ends, 3, 4)))
    _open_all(tree, state)
    if codes.shape[1] >= _MANY_SITES:
        sample = Patterns.of(codes[rows, ::_SAMPLE_STRIDE])
        sample_model = _counted_model(sample, tree, published)
        for _ in range(_SAMPLE_ROUNDS):
            _round(tree, state, sample, sample_model, is_sample=True)
    model = _counted_model(patterns, tree, published)
    for _ in range(_MOST_ROUNDS):
        if state.pairings.max() < 3:
            break
        _round(tree, state, patterns, model, is_sample=False)
    return as_gene_tree(tree, rows, np.full(ends, np.nan))
