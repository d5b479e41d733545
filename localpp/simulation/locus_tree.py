"""A gene family's locus tree: its copies, which duplicate and are lost along the species tree."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from localpp.base.arrays import Array
from localpp.base.errors import InputError
from localpp.simulation.coalescent import Populations

MOST_SEGMENTS = 50_000


class Segment(NamedTuple):
    """One copy's stretch of one species branch, between two events."""

    population: int
    start: float  # the age of its lower end
    end: float
    children: list[int]  # none at a leaf; one where the other was lost
    is_new: bool  # it begins at a duplication, as the copy at the new locus
    size: float = 1.0  # of its population

    @property
    def coalescent_length(self) -> float:
        return (self.end - self.start) / self.size


def locus_tree(
    populations: Populations,
    duplication: float,
    loss: float,
    rng: np.random.Generator,
    crossings: Iterable[Array] = (),
) -> list[Segment]:
    """The segments that have a living descendant, children first. The rates are for one copy.

    A family is one copy at the species tree's root. At each of the `crossings`, the copies of a
    donor replace those of a recipient.
    """
    below: list[list[int]] = [[] for _ in populations.parent]
    for child, parent in enumerate(populations.parent[:-1].tolist()):
        below[parent].append(child)
    floors, root = populations.start.tolist(), len(below) - 1
    # For each population, by age: where its copies go on when they reach a crossing.
    heirs: list[dict[float, list[int]]] = [{} for _ in below]
    for time, recipient, donor, _ in crossings:
        heirs[int(recipient)][time] = []
        heirs[int(donor)][time] = [int(donor), int(recipient)]
    sizes = populations.size.tolist()
    segments = [Segment(root, floors[root], np.inf, [], False, sizes[root])]

    def grow(above: Segment, population: int, is_new: bool) -> None:
        stop = max((t for t in heirs[population] if t < above.start), default=floors[population])
        start = max(above.start - rng.exponential(1 / (duplication + loss)), stop)
        if start == stop or rng.random() * (duplication + loss) < duplication:
            above.children.append(len(segments))
            segments.append(Segment(population, start, above.start, [], is_new, sizes[population]))

    for segment in segments:  # the list grows as it is read
        if len(segments) > MOST_SEGMENTS:
            raise InputError("a gene family grew too large to simulate; lower the duplication rate")
        if segment.start in heirs[segment.population]:
            for population in heirs[segment.population][segment.start]:
                grow(segment, population, False)
        elif segment.start > floors[segment.population]:
            for is_new in (False, True):
                grow(segment, segment.population, is_new)
        else:
            for population in below[segment.population]:
                grow(segment, population, False)
    is_leaf = [not below[s.population] and s.start == floors[s.population] for s in segments]
    return _surviving(segments, is_leaf)


def _surviving(segments: list[Segment], is_leaf: list[bool]) -> list[Segment]:
    kept: list[Segment] = []
    position: dict[int, int] = {}
    for index in reversed(range(len(segments))):
        children = [position[child] for child in segments[index].children if child in position]
        if children or is_leaf[index]:
            position[index] = len(kept)
            kept.append(segments[index]._replace(children=children))
    return kept
