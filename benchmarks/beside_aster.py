"""The time of gene families and of lengths in substitutions, on one core, beside ASTER's.

    python -m benchmarks.beside_aster FOLDER_OF_ASTERS_PROGRAMS --families GENES SPECIES

The last rows join ten families into each one, to show how the time grows with a family's size.
"""

import tempfile
from argparse import ArgumentParser
from pathlib import Path

from benchmarks.scoring import Case, write_case
from benchmarks.timing import LOCALPP, measure, measure_warm, print_row

_FILES = "-i {genes} -o {output}"
_FAMILIES = {
    "scoring": ("score --families -q {species}", "astral-pro3 -C -c {species}"),
    "search": ("infer --families", "astral-pro3"),
}
_SUBSTITUTIONS = (
    "score -q {species} --length-units substitutions --outgroup outgroup",
    "astral4 -C -c {species} --root outgroup",
)


def compare(data: str, work: str, files: dict[str, Path], ours: str, theirs: str = "") -> None:
    cost = measure_warm(f"{LOCALPP} {ours} {_FILES} -T 1", files, 3)
    peer = measure(f"{{programs}}/{theirs} {_FILES} -t 1", files).seconds if theirs else 0
    print_row(data, work, *cost, peer or "", peer / cost.seconds or "")


def _ten_times_as_large(genes: Path) -> str:
    """As many families, each of which has ten of the old ones under deep duplications."""
    families = genes.read_text().replace(";", "").split()
    groups = ((families * 2)[start : start + 10] for start in range(len(families)))
    return "".join(f"{'(' * 9}{first},{'),'.join(others)});\n" for first, *others in groups)


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("programs", type=Path)
    parser.add_argument("--families", nargs=2, type=Path, action="append", required=True)
    arguments = parser.parse_args()
    print_row("data", "work", "seconds", "megabytes", "aster_seconds", "times_faster")
    with tempfile.TemporaryDirectory() as name:
        files = write_case(Case("yule", 201, 1000, 1), Path(name)) | {
            "programs": arguments.programs
        }
        compare("201 taxa, 1000 genes", "substitutions", files, *_SUBSTITUTIONS)
        for genes, species in arguments.families:
            for work, commands in _FAMILIES.items():
                compare(genes.name, work, files | {"genes": genes, "species": species}, *commands)
        genes, files["species"] = arguments.families[0]
        files["genes"].write_text(_ten_times_as_large(genes))
        for work, (ours, _) in _FAMILIES.items():
            compare(f"{genes.name}, ten times the copies", work, files, ours)


if __name__ == "__main__":
    main()
