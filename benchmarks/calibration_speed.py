"""The core time and memory of `localpp calibrate`, and their growth with the data.

The genes are those of A-200 at medium ILS. With more than 1,000, the first thousand are repeated.
"""

import tempfile
from argparse import ArgumentParser
from pathlib import Path

from benchmarks.timing import LOCALPP, measure, print_row
from evaluation.estimate.sequences import alignments, estimate
from evaluation.settings.model import Clock, Model
from evaluation.settings.seeds import Identity
from evaluation.settings.variants import Treatment
from evaluation.simulate.replicate import simulate
from evaluation.trees.exchange import newick_lines
from localpp.base.parallel import map_in_order, thread_count
from localpp.trees.gene_tree import GeneTree, tree_set

SITES = 700  # about the median of A-200
SIZES = {"small": (20, 1000), "usual": (200, 1000), "genes": (200, 10_000), "taxa": (2000, 1000)}
COMMAND = f"{LOCALPP} calibrate -i {{genes}} -q {{species}} --sites {SITES} --shape 0.7"
_DISTINCT = 1000


def write_data(taxa: int, genes: int, files: dict[str, Path]) -> None:
    model, identity = Model(taxa=taxa, clock=Clock(rate=1e-7)), Identity(1, "speed", "med", 1)
    treatment = Treatment(error_model="sequences", estimator="likelihood", sites=SITES)
    species, true = simulate(model, _DISTINCT, identity)

    def estimated(gene: int) -> GeneTree:
        ((_, alignment),) = alignments(true, range(gene, gene + 1), model, treatment, identity)
        return estimate(alignment, treatment, identity.rng("estimation", gene))[0]

    trees = list(map_in_order(estimated, range(_DISTINCT), thread_count(None), "Estimating"))
    files["genes"].write_text(newick_lines(tree_set(true.taxa, trees)) * (genes // _DISTINCT))
    files["species"].write_text(newick_lines(species))


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("--sizes", nargs="+", choices=SIZES, default=list(SIZES))
    print_row("taxa", "genes", "core_seconds", "megabytes")
    for number, name in enumerate(parser.parse_args().sizes):
        taxa, genes = SIZES[name]
        with tempfile.TemporaryDirectory() as folder:
            files = {kind: Path(folder) / f"{kind}.tre" for kind in ("genes", "species")}
            write_data(taxa, genes, files)
            if not number:
                measure(f"{COMMAND} --simulations 200", files)  # compiles whatever is missing
            print_row(taxa + 1, genes, *measure(COMMAND, files, all_cores=True))


if __name__ == "__main__":
    main()
