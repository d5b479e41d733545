"""How often the intervals hold the truth: small samples are drawn from a large run's replicates.

The truth is the whole run's value. A width is given against the ideal one, which is the range of
the middle 95% of the samples' values, and so takes knowledge that no one sample has.
"""

from argparse import ArgumentParser
from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import partial
from itertools import pairwise
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.timing import print_row
from evaluation.measure.intervals import Estimate, difference, estimate
from evaluation.measure.metrics import Tallies, run_tallies
from evaluation.measure.tally import Tally

Sampler = Callable[[int, np.random.Generator], Estimate]  # from a sample of that many replicates


def _drawn(tally: Tally, rows: np.ndarray) -> Tally:
    return tally._replace(replicates=np.arange(len(rows)), sums=tally.sums[rows])


def one_value(tally: Tally, size: int, rng: np.random.Generator) -> Estimate:
    return estimate(_drawn(tally, rng.integers(len(tally.sums), size=size)))


def one_change(
    before: Tally, after: Tally, paired: bool, size: int, rng: np.random.Generator
) -> Estimate:
    rows, other_rows = rng.integers(len(before.sums), size=(2, size))
    return difference(_drawn(before, rows), _drawn(after, rows if paired else other_rows), paired)


def coverage_and_width(
    sampler: Sampler, truth: float, size: int, samples: int, rng: np.random.Generator
) -> tuple[float, float]:
    """The percentage of the intervals that hold the truth, and their median width."""
    values, low, high, _ = np.array([sampler(size, rng) for _ in range(samples)]).T
    has_interval = ~np.isnan(low)
    if not has_interval.any():
        return np.nan, np.nan
    covered = (low - 1e-9 <= truth) & (truth <= high + 1e-9)
    ideal = np.ptp(np.nanquantile(values, [0.025, 0.975]))
    width = np.nanmedian(high - low) / ideal if ideal > 1e-9 else np.nan
    return 100 * covered[has_interval].mean(), width


def _samplers(tallies: Tallies) -> Iterator[tuple[str, str, Sampler, float]]:
    """Each measure of each case, and its change from the case before, which has its replicates."""
    for (earlier_key, earlier), (key, own) in pairwise(tallies.items()):
        for metric, tally in own.items():
            yield metric[0], "value", partial(one_value, tally), tally.value
            before = earlier.get(metric) if earlier_key[:2] == key[:2] else None
            if before and np.array_equal(before.replicates, tally.replicates):
                for interval in ("paired", "unpaired"):
                    sampler = partial(one_change, before, tally, interval == "paired")
                    yield metric[0], interval, sampler, tally.value - before.value


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("run", type=Path)
    parser.add_argument("experiment")
    parser.add_argument("--sizes", type=int, nargs="+", default=[2, 3, 5, 10, 20])
    parser.add_argument("--cases", type=int, default=12, help="of each measure, at random")
    parser.add_argument("--samples", type=int, default=200, help="of each case and size")
    options, rng = parser.parse_args(), np.random.default_rng(1)
    groups = defaultdict(list)
    for name, interval, sampler, truth in _samplers(
        run_tallies(options.run, {options.experiment: (0.95, 0.99)})
    ):
        if not np.isnan(truth):
            groups[name, interval].append((sampler, truth))
    print_row("measure", "interval", "replicates", "cases", "covered", "least_covered", "width")
    for (name, interval), cases in sorted(groups.items()):
        chosen = [cases[index] for index in rng.permutation(len(cases))[: options.cases]]
        for size in options.sizes:
            found = [
                coverage_and_width(s, truth, size, options.samples, rng) for s, truth in chosen
            ]
            covered, widths = (pd.Series(column) for column in np.transpose(found))
            summary = covered.mean(), covered.min(), widths.median()
            print_row(name, interval, size, len(chosen), *map(float, summary))


if __name__ == "__main__":
    main()
