"""Time `localpp score` beside other programs, on simulated data, and print the ratios."""

import math
import tempfile
import timeit
from pathlib import Path
from statistics import median
from typing import NamedTuple

import localpp
from benchmarks.timing import LOCALPP, measure, peer_parser, print_row
from evaluation.settings.model import Model
from evaluation.settings.seeds import Identity
from evaluation.simulate.replicate import simulate
from evaluation.trees.gene_tree import newick_lines
from localpp.toolkit import Tree

COMMAND = f"{LOCALPP} score -i {{genes}} -q {{species}} -t 2 -o {{output}}"


class Case(NamedTuple):
    shape: str
    taxa: int
    genes: int
    with_peers: bool


CASES = (
    Case("yule", 201, 1000, True),
    Case("yule", 1001, 1000, True),
    Case("ladder", 201, 1000, True),
    Case("ladder", 1001, 1000, False),
    Case("yule", 2010, 1000, False),
    Case("yule", 201, 10_000, False),
)


def ladder(taxa: int) -> localpp.TreeSet:
    items: list[str | int] = ["t0"]
    for number in range(1, taxa):
        items += [f"t{number}", 2]
    return Tree(items, [1.0] * len(items)).to_set()


def write_case(case: Case, folder: Path) -> dict[str, Path]:
    fixed = ladder(case.taxa) if case.shape == "ladder" else None
    truth = simulate(Model(taxa=case.taxa - 1), case.genes, Identity(1, "speed", "med", 1), fixed)
    files = {name: folder / f"{name}.tre" for name in ("genes", "species", "output")}
    files["genes"].write_text(newick_lines(truth.gene_trees))
    files["species"].write_text(Tree.from_set(truth.species_tree).newick() + "\n")
    return files


def in_process_seconds(files: dict[str, Path], repeats: int) -> float:
    def read_and_score() -> None:
        localpp.score(files["genes"], files["species"]).to_newick(2)

    read_and_score()
    return median(timeit.repeat(read_and_score, number=1, repeat=repeats))


def main() -> None:
    parser = peer_parser(__doc__, "{genes}, {species} and {output}")
    parser.add_argument("--most-taxa", type=int, default=10**6, help="skip larger cases")
    parser.add_argument("--warm-only", action="store_true", help="skip the first, compiling call")
    arguments = parser.parse_args()
    print_row(
        "shape", "taxa", "genes", "program", "seconds", "megabytes", "times_faster_than_best_peer"
    )
    for case in (case for case in CASES if case.taxa <= arguments.most_taxa):
        with tempfile.TemporaryDirectory() as folder:
            files = write_case(case, Path(folder))
            repeats = 7 if case.taxa * case.genes < 10**6 else 3
            ours: dict[str, tuple[float, float | str]] = {}
            ours["localpp, in process"] = (in_process_seconds(files, repeats), "")
            ours["localpp"] = measure(COMMAND, files, repeats)
            if case == CASES[0] and not arguments.warm_only:
                ours["localpp, first call"] = measure(COMMAND, files, cold=True)
            best = 0.0
            for name, command in arguments.peer if case.with_peers else ():
                # Only the fastest peer counts, so a slower one need not finish.
                seconds, memory = measure(command, files, limit=best)
                print_row(
                    *case[:3], name, f">{best:.0f}" if math.isinf(seconds) else seconds, memory, ""
                )
                best = min(best or seconds, seconds)
        for name, (seconds, megabytes) in ours.items():
            print_row(*case[:3], name, seconds, megabytes, best / seconds if best else "")


if __name__ == "__main__":
    main()
