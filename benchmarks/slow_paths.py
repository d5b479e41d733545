"""Time localpp's slowest jobs, each as a multiple of a job that was timed in the same run."""

import re
import tempfile
from argparse import ArgumentParser
from pathlib import Path

import localpp
from benchmarks.scoring import COMMAND, Case, write_case
from benchmarks.search import COMMAND as SEARCH
from benchmarks.timing import LOCALPP, Cost, measure, measure_warm, print_row


def _report(work: str, cost: Cost, unit: Cost, name: str, score: object = "") -> None:
    print_row(work, *cost, cost.seconds / unit.seconds, name, score)


def _ladders(folder: Path) -> None:
    yule = measure_warm(COMMAND, write_case(Case("yule", 1001, 1000, 0), folder), 3)
    _report("score, Yule tree of 1001 taxa", yule, yule, "Yule tree")
    files = write_case(Case("ladder", 1001, 1000, 0), folder)
    _report("score, ladder of 1001 taxa", measure(COMMAND, files, 3), yule, "Yule tree")
    # The worst case: the same ladder, with gene trees that have nothing to do with it.
    ladder = files["species"].read_text()
    taxa = localpp.read_trees(files["species"]).taxa
    scrambled = {name: taxa[number * 389 % len(taxa)] for number, name in enumerate(taxa)}
    files["species"].write_text(re.sub(r"t\d+", lambda name: scrambled[name[0]], ladder))
    _report("score, a ladder unlike the genes", measure(COMMAND, files), yule, "Yule tree")


def _compile_search(folder: Path) -> None:
    """With more than 400 taxa, a search needs the kernels for large counts too."""
    larger = folder / "larger"
    larger.mkdir()
    measure(SEARCH, write_case(Case("yule", 501, 20, 0), larger))


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("astral", help="ASTRAL's command, with {genes}, {species} and {output}")
    parser.add_argument("genes", nargs="*", type=Path, help="large files of gene trees to search")
    arguments = parser.parse_args()
    print_row("work", "seconds", "megabytes", "ratio", "to", "quartet_score")
    with tempfile.TemporaryDirectory() as folder:
        files = write_case(Case("yule", 201, 1000, 0), Path(folder))
        astral, scoring = measure(arguments.astral, files), measure_warm(COMMAND, files, 7)
        _report("ASTRAL, 201 taxa", astral, astral, "ASTRAL")
        _report("score, 201 taxa", scoring, astral, "ASTRAL")
        _report("the first score", measure(COMMAND, files, cold=True), astral, "ASTRAL")
        power = measure_warm(f"{LOCALPP} power -l 0.002", files, 3)
        _report("power -l 0.002", power, scoring, "score")
        _compile_search(Path(folder))
        for genes in arguments.genes:
            cost = measure(SEARCH, files | {"genes": genes})
            score = localpp.score(genes, files["output"]).quartet_score
            _report(f"infer, {genes.name}", cost, astral, "ASTRAL", score)
        _ladders(Path(folder))


if __name__ == "__main__":
    main()
