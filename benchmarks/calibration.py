"""How well `calibrate` finds true lengths in gene trees that localpp had no hand in, and whether
it says so when it is told something wrong.

    python -m benchmarks.calibration FOLDER > accuracy.tsv

FOLDER holds sets as `benchmarks.calibration_sets` writes them.
"""

import io
import logging
from argparse import ArgumentParser
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

import localpp
from benchmarks.calibration_sets import OUTGROUP, SHAPE
from benchmarks.timing import print_row
from localpp.base.arrays import Array
from localpp.trees.branches import branch_ids
from localpp.trees.edges import Edges
from localpp.trees.tree import Tree

SHORTEST_JUDGED, FLOOR = 0.02, 0.01
_WITHOUT_SHAPE = ("deep", "gappy", "radiation", "clean", "uneven")
_MISLED = ("deep", "radiation")


def true_lengths(tree: Tree) -> dict[str, float]:
    edges = Edges.of(tree)
    lengths = edges.summed(np.nan_to_num(tree.lengths))[edges.internal]
    return dict(zip(branch_ids(tree, edges.branches), lengths, strict=True))


def log_error(estimates: Array, truth: Array) -> float:
    return float(np.abs(np.log10(np.maximum(estimates, FLOOR) / truth)).mean())


def _with_two_taxa_swapped(tree: Tree) -> io.StringIO:
    ingroup = [name for name in tree.taxa if name != OUTGROUP]
    swap = {ingroup[0]: ingroup[-1], ingroup[-1]: ingroup[0]}
    return io.StringIO(tree.newick(quote=lambda name: swap.get(name, name)))


def _trials(scenario: str, sites: Array, tree: Tree) -> Iterator[tuple[str, dict[str, Any]]]:
    """What `calibrate` is told, as changes to the truth."""
    yield "the truth", {"protein": scenario == "protein"}
    if scenario in _WITHOUT_SHAPE:
        yield "no shape", {"shape": None}
    if scenario in _MISLED:
        yield "half the sites", {"sites": sites / 2}
        yield "twice the sites", {"sites": sites * 2}
        yield "shape 0.4", {"shape": 0.4}
        yield "shape 4", {"shape": 4}
        yield "two taxa swapped", {"species_tree": _with_two_taxa_swapped(tree)}
    if scenario == "protein":
        yield "it is DNA", {}
    if scenario == "fragments":
        yield "sites less gaps", {"sites": 0.6 * sites}


def judge(genes: Path) -> None:
    name = genes.name.partition(".genes.")[0]
    species = localpp.read_trees(genes.with_name(f"{name}.true.tre"))
    tree, sites = Tree.from_set(species), np.loadtxt(genes.with_name(f"{name}.sites.txt"))
    usual: dict[str, Any] = {
        "species_tree": genes.with_name(f"{name}.species.tre"),
        "sites": sites,
        "shape": SHAPE,
    }
    for told, changes in _trials(name.partition(".")[0], sites, tree):
        found = localpp.calibrate(genes, outgroup=OUTGROUP, **usual | changes)
        table, checks = found.to_dataframe(), found.checks()
        rows = table.assign(truth=table.branch.map(true_lengths(tree)))
        rows = rows[rows.truth >= SHORTEST_JUDGED]
        truth, plain, after, low, high = (
            rows[column].to_numpy(float)
            for column in (
                *("truth", "length", "length_calibrated"),
                *("length_calibrated_low", "length_calibrated_high"),
            )
        )
        print_row(
            name,
            told,
            len(rows),
            log_error(plain, truth),
            min(log_error(factor * plain, truth) for factor in np.geomspace(0.5, 20, 200)),
            log_error(after, truth),
            float(np.log10(after / truth).mean()),
            int(((low <= truth) & (truth <= high)).sum()),
            float(np.median(high / low)),
            "; ".join(checks.measure[~checks.fits]),
        )


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    logging.getLogger("localpp").setLevel(logging.ERROR)
    errors = ("error_before", "error_best_factor", "error_calibrated", "log_bias")
    print_row("set", "told", "branches", *errors, "covered", "high_over_low", "does_not_fit")
    for genes in sorted(parser.parse_args().folder.glob("*.genes.tre*")):
        judge(genes)


if __name__ == "__main__":
    main()
