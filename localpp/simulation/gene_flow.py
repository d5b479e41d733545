"""Where and when genes cross between species."""

from dataclasses import dataclass

import numpy as np

from localpp.base.arrays import Array
from localpp.base.errors import InputError
from localpp.base.seeds import Seed
from localpp.simulation.coalescent import Populations

_MOST_TRIES = 10_000


@dataclass(frozen=True, kw_only=True)
class GeneFlow:
    """Events at random places of a species tree, between contemporaries that are not sisters."""

    introgressions: int = 0  # which all genes share
    proportion: float = 0.1  # the chance that a lineage crosses at one of them
    transfers: float = 0  # the mean number in a gene; every lineage crosses at them
    seed: Seed | None = None  # for the events alone; by default they follow that of the genes

    def __post_init__(self) -> None:
        if not (self.introgressions >= 0 and self.transfers >= 0 and 0 <= self.proportion <= 1):
            raise InputError("gene flow needs 0 or more events, and a proportion from 0 to 1")


def crossings(
    populations: Populations, count: int, chance: float, rng: np.random.Generator
) -> Array:
    """Events spread evenly over the tree's length, each with a contemporary, non-sister donor."""
    spans = np.cumsum((populations.end - populations.start)[:-1])
    events = np.empty((count, 4))
    for event in events:
        for _ in range(_MOST_TRIES):
            place = rng.random() * spans[-1]
            recipient = int(np.searchsorted(spans, place))
            time = populations.end[recipient] - (spans[recipient] - place)
            is_alive = (populations.start < time) & (time < populations.end)
            donors = np.flatnonzero(
                is_alive & (populations.parent != populations.parent[recipient])
            )
            if len(donors):
                event[:] = time, recipient, rng.choice(donors), chance
                break
        else:
            raise InputError("gene flow needs species that live at one time and are not sisters")
    return events
