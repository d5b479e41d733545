"""Sizes well above any real study's. Past them, planning alone could exhaust the memory."""

from typing import Annotated

from pydantic import Field

from evaluation.settings.base import NUMBER
from localpp.base.options import FEWEST_SIMULATIONS, MOST_SIMULATIONS

GeneCount = Annotated[int, Field(ge=1, le=1_000_000), NUMBER]
ReplicateCount = Annotated[int, Field(ge=1, le=100_000), NUMBER]
TaxonCount = Annotated[int, Field(ge=4, le=20_000), NUMBER]
IndividualCount = Annotated[int, Field(ge=1, le=1_000), NUMBER]
SiteCount = Annotated[int, Field(ge=1, le=10_000_000), NUMBER]
BootstrapCount = Annotated[int, Field(ge=0, le=100_000), NUMBER]
CategoryCount = Annotated[int, Field(ge=0, le=10_000), NUMBER]
SimulationCount = Annotated[int, Field(ge=FEWEST_SIMULATIONS, le=MOST_SIMULATIONS), NUMBER]
EventCount = Annotated[int, Field(ge=0, le=100_000), NUMBER]
EventRate = Annotated[float, Field(ge=0, le=100_000), NUMBER]
Spread = Annotated[float, Field(ge=0, le=5), NUMBER]

MOST_CONDITIONS = 10_000
MOST_JOBS = 200_000
MOST_LEAVES = 1_000_000_000  # in all the gene trees of one replicate

# With fewer, intervals are so wide that almost any value is consistent with them.
ENOUGH_REPLICATES = 10
