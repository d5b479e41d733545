"""The core time and memory of `localpp calibrate`, and their growth with the data.

The genes are those of A-200 at medium ILS. With more than 1,000, the first thousand are repeated.
With 2,001 taxa each gene takes over a second, so that case has few, both real and simulated.
"""

import tempfile
from argparse import ArgumentParser
from pathlib import Path

from benchmarks.estimated import estimated_trees
from benchmarks.timing import LOCALPP, measure, print_row
from evaluation.settings.model import Clock, Model
from evaluation.settings.seeds import Identity
from evaluation.simulate.replicate import simulate
from localpp.base.options import SIMULATIONS
from localpp.trees.tree import newick_lines

SITES = 700  # about the median of A-200
SIZES = {  # taxa, genes and simulated genes
    "small": (20, 1000, SIMULATIONS),
    "usual": (200, 1000, SIMULATIONS),
    "genes": (200, 10_000, SIMULATIONS),
    "taxa": (2000, 30, 200),
}
COMMAND = f"{LOCALPP} calibrate -i {{genes}} -q {{species}} --sites {SITES} --shape 0.7"
_DISTINCT = 1000


def write_data(taxa: int, genes: int, files: dict[str, Path]) -> None:
    model, identity = Model(taxa=taxa, clock=Clock(rate=1e-7)), Identity(1, "speed", "med", 1)
    distinct = min(genes, _DISTINCT)
    species, true = simulate(model, distinct, identity)
    trees = estimated_trees(true, SITES, model, identity)
    files["genes"].write_text(newick_lines(trees) * (genes // distinct))
    files["species"].write_text(newick_lines(species))


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("--sizes", nargs="+", choices=SIZES, default=list(SIZES))
    print_row("taxa", "genes", "simulations", "core_seconds", "megabytes")
    with tempfile.TemporaryDirectory() as folder:
        files = {name: Path(folder) / f"{name}.tre" for name in ("genes", "species")}
        write_data(20, 30, files)
        measure(f"{COMMAND} --simulations 200", files)  # compiles whatever is missing
        for taxa, genes, simulations in map(SIZES.__getitem__, parser.parse_args().sizes):
            write_data(taxa, genes, files)
            cost = measure(f"{COMMAND} --simulations {simulations}", files, all_cores=True)
            print_row(taxa + 1, genes, simulations, *cost)


if __name__ == "__main__":
    main()
