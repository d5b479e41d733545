"""GTR+gamma alignments, simulated substitution by substitution (uniformization)."""

from typing import NamedTuple

import numpy as np

from localpp.base.arrays import Array
from localpp.compiling.jit import inlined, kernel
from localpp.sequences.models import SubstitutionModel, category_rates, rate_matrix
from localpp.trees.edit import parents_of
from localpp.trees.gene_tree import GeneTree

GAP = 4
# Simulation time grows with length, and a branch this long has forgotten its start.
_SATURATED = 50.0


class Alignment(NamedTuple):
    taxa: Array  # of each row, ascending
    bases: Array  # 0 to 3 for A, C, G and T, or GAP

    def fasta(self, names: list[str]) -> bytes:
        letters = np.frombuffer(b"ACGT-", np.uint8)[self.bases]
        rows = zip(names, letters, strict=True)
        return b"".join(b">%s\n%s\n" % (name.encode(), row.tobytes()) for name, row in rows)


def site_rates(model: SubstitutionModel, sites: int, rng: np.random.Generator) -> Array:
    if not model.categories:
        return rng.gamma(model.shape, 1 / model.shape, sites)
    rates = category_rates(model.shape, model.categories)
    return rates[rng.integers(model.categories, size=sites)]


@inlined
def _site_at(reach: Array, guide: Array, share: float) -> int:
    """The first site whose cumulative share of the rate passes `share`."""
    site = guide[int(share * len(guide))]
    # The usual few steps are taken without a jump, which could not be predicted.
    for _ in range(2):
        site += reach[site] <= share
    while site < len(reach) - 1 and reach[site] <= share:
        site += 1
    return int(site)


@kernel
def _evolve(
    states: Array,
    parents: Array,
    events: Array,
    picking: tuple[Array, Array],
    jumps: Array,
    rng: np.random.Generator,
) -> None:
    """Fill each node's row of `states` from its parent's. The last row, the root's, is given."""
    reach, guide = picking
    for node in range(len(parents) - 2, -1, -1):
        row, above = states[node], states[parents[node]]
        for site in range(len(row)):
            row[site] = above[site]
        for _ in range(events[node]):
            site, draw = _site_at(reach, guide, rng.random()), rng.random()
            base = row[site]
            row[site] = (draw > jumps[base, 0]) + (draw > jumps[base, 1]) + (draw > jumps[base, 2])


def evolve(
    tree: GeneTree, model: SubstitutionModel, sites: int, rng: np.random.Generator
) -> Alignment:
    frequencies, generator = rate_matrix(model)
    fastest = -generator.diagonal().min()
    jumps = np.cumsum(np.eye(4) + generator / fastest, axis=1)
    summed = np.cumsum(site_rates(model, sites, rng) + 1e-300)
    reach = summed / summed[-1]
    guide = np.searchsorted(reach, np.arange(sites) / sites)
    lengths = np.minimum(np.nan_to_num(tree.lengths), _SATURATED)
    events = rng.poisson(lengths * fastest * summed[-1])
    states = np.empty((len(tree.nodes), sites), np.uint8)
    states[-1] = rng.choice(4, sites, p=frequencies)
    _evolve(states, parents_of(tree.nodes), events, (reach, guide), jumps, rng)
    leaves = np.flatnonzero(tree.nodes >= 0)
    return Alignment(tree.taxa, states[leaves[np.argsort(tree.nodes[leaves])]])
