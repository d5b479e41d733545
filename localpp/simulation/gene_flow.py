"""Where and when genes cross between species."""

import numpy as np

from localpp.base.arrays import Array
from localpp.base.errors import InputError
from localpp.simulation.coalescent import Populations

_MOST_TRIES = 10_000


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
