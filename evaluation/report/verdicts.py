"""From an interval to a verdict. Each verdict but `inconclusive` needs evidence."""

from collections.abc import Iterable
from typing import NamedTuple

from evaluation.measure.intervals import Estimate

REPRODUCED, INCONCLUSIVE = "reproduced", "inconclusive"
NOT_REPRODUCED, REVERSED = "not reproduced", "reversed"
WORST_FIRST = (REVERSED, NOT_REPRODUCED, INCONCLUSIVE, REPRODUCED)


class Direction(NamedTuple):
    """The claim is that a difference has this sign."""

    sign: int
    margin: float  # a smaller difference is as good as none

    def __str__(self) -> str:
        side, other = ("above", "below")[:: self.sign]
        return (
            f"Reproduced if its 95% interval lies {side} zero in every case. Reversed if it lies "
            f"{other} zero in any, and not reproduced if it holds zero and no difference of "
            f"{self.margin:g} {side} it."
        )

    def judge(self, found: Estimate) -> str:
        worst, best = (self.sign * found.ci_low, self.sign * found.ci_high)[:: self.sign]
        if worst > 0:
            return REPRODUCED
        return REVERSED if best < 0 else NOT_REPRODUCED if best < self.margin else INCONCLUSIVE


class Bound(NamedTuple):
    """The claim is that a quantity is at least (+1) or at most (-1) this."""

    sign: int
    bound: float
    margin: float

    @property
    def limit(self) -> float:
        return self.bound - self.sign * self.margin

    def __str__(self) -> str:
        side, other = ("above", "below")[:: self.sign]
        return (
            f"Reproduced if its 95% interval lies {side} {self.limit:g} in every case: the bound, "
            f"with a margin of {self.margin:g}. Not reproduced if it lies {other} that in any."
        )

    def judge(self, found: Estimate) -> str:
        ends = [self.sign * (end - self.limit) for end in (found.ci_low, found.ci_high)]
        worst, best = ends[:: self.sign]
        return REPRODUCED if worst >= 0 else NOT_REPRODUCED if best < 0 else INCONCLUSIVE


class Similar(NamedTuple):
    """The claim is that a difference is small."""

    margin: float

    def __str__(self) -> str:
        return (
            f"Reproduced if its 95% interval lies within {self.margin:g} of zero in every case. "
            "Not reproduced if it lies wholly beyond that in any."
        )

    def judge(self, found: Estimate) -> str:
        return overall(Bound(sign, 0, self.margin).judge(found) for sign in (+1, -1))


Rule = Direction | Bound | Similar


def overall(verdicts: Iterable[str]) -> str:
    return min(verdicts, key=WORST_FIRST.index)
