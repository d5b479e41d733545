"""The core time of `localpp score` beside other programs', on simulated data, with the ratios."""

import tempfile
from collections import defaultdict
from dataclasses import replace
from pathlib import Path
from statistics import median
from typing import NamedTuple

import numpy as np

import localpp
from benchmarks.timing import (
    LOCALPP,
    Cost,
    measure,
    peer_parser,
    print_row,
)
from evaluation.settings.model import Model
from evaluation.settings.seeds import Identity
from evaluation.simulate.replicate import simulate
from localpp.trees.tree import Tree, newick_lines

COMMAND = f"{LOCALPP} score -i {{genes}} -q {{species}} -t 2 -o {{output}}"
WEIGHTS = " --weight hybrid --normalization wastral"


class Case(NamedTuple):
    shape: str
    taxa: int
    genes: int
    peers: int  # how many of them to run, since they take minutes on the larger cases
    is_weighted: bool = False


CASES = (
    Case("yule", 201, 1000, 9),
    Case("yule", 201, 1000, 9, is_weighted=True),
    Case("yule", 1001, 1000, 1),
    Case("yule", 1001, 1000, 0, is_weighted=True),
    Case("yule", 2010, 1000, 0),
    Case("yule", 201, 10_000, 0),
)


def ladder(taxa: int) -> localpp.TreeSet:
    items: list[str | int] = ["t0"]
    for number in range(1, taxa):
        items += [f"t{number}", 2]
    return Tree(items, [1.0] * len(items)).to_set()


def with_supports(trees: localpp.TreeSet) -> localpp.TreeSet:
    """Random percentages: their values do not change the work."""
    percentages = np.random.default_rng(1).integers(101, size=len(trees.nodes))
    return replace(trees, supports=np.where(trees.nodes < 0, percentages, np.nan))


def write_case(case: Case, folder: Path) -> dict[str, Path]:
    fixed = ladder(case.taxa) if case.shape == "ladder" else None
    truth = simulate(Model(taxa=case.taxa - 1), case.genes, Identity(1, "speed", "med", 1), fixed)
    files = {name: folder / f"{name}.tre" for name in ("genes", "species", "output")}
    genes = with_supports(truth.gene_trees) if case.is_weighted else truth.gene_trees
    files["genes"].write_text(newick_lines(genes))
    files["species"].write_text(Tree.from_set(truth.species_tree).newick() + "\n")
    return files


def compare(case: Case, files: dict[str, Path], peers: list[tuple[str, str]]) -> None:
    """The programs take turns, since a shared machine's speed drifts."""
    label = (*case[:3], "hybrid" if case.is_weighted else "none")
    ours = f"{COMMAND} -T 1{WEIGHTS if case.is_weighted else ''}"
    measure(ours, files)  # it compiles whatever is missing
    costs: dict[str, list[Cost]] = defaultdict(list)
    for _ in range(3 if case.taxa * case.genes < 10**6 else 1):
        for name, command in peers[: case.peers]:
            costs[name].append(measure(command, files, all_cores=True))
            costs["localpp"].append(measure(ours, files, 3, all_cores=True))
    if not costs:
        costs["localpp"].append(measure(ours, files, 3, all_cores=True))
    medians = {name: Cost(*map(median, zip(*own, strict=True))) for name, own in costs.items()}
    own = medians.pop("localpp")
    for name, cost in medians.items():
        print_row(*label, name, *cost, "")
    best = min((cost.seconds for cost in medians.values()), default=0)
    print_row(*label, "localpp", *own, best / own.seconds or "")


def main() -> None:
    parser = peer_parser(__doc__, "{genes}, {species} and {output}; give the fastest first")
    parser.add_argument("--most-taxa", type=int, default=10**6, help="skip larger cases")
    arguments = parser.parse_args()
    costs = ("core_seconds", "megabytes", "times_faster_than_best_peer")
    print_row("shape", "taxa", "genes", "weight", "program", *costs)
    for case in (case for case in CASES if case.taxa <= arguments.most_taxa):
        with tempfile.TemporaryDirectory() as folder:
            peers = arguments.weighted_peer if case.is_weighted else arguments.peer
            compare(case, write_case(case, Path(folder)), peers)


if __name__ == "__main__":
    main()
