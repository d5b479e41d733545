"""The core-seconds and memory of `localpp estimate` with many taxa, sites or loci, each apart."""

import tempfile
from pathlib import Path

import numpy as np

import localpp
from benchmarks.timing import LOCALPP, measure, print_row
from evaluation.settings.model import Model
from evaluation.settings.seeds import Identity
from evaluation.simulate.replicate import simulate
from localpp.sequences.alphabets import DNA, PROTEIN, Alphabet
from localpp.sequences.models import published_model
from localpp.simulation.sequences import evolve
from localpp.trees.gene_tree import GeneTree

LG_FREQUENCIES, LG_RATES = published_model("LG")
MODELS = {
    DNA: localpp.SubstitutionModel((0.3, 0.2, 0.2, 0.3), (1, 4, 1, 1, 4, 1), 0.7),
    PROTEIN: localpp.SubstitutionModel(tuple(LG_FREQUENCIES), tuple(LG_RATES), 0.7),
}
# The alphabet, and the taxa, sites and loci.
SIZES = (
    (DNA, 1000, 1000, 1),
    (DNA, 50, 100_000, 1),
    (DNA, 20, 300, 2000),
    (DNA, 20, 300, 20_000),
    (PROTEIN, 1000, 300, 1),
    (PROTEIN, 50, 10_000, 1),
)


def write_loci(folder: Path, alphabet: Alphabet, taxa: int, sites: int, loci: int) -> None:
    trees = simulate(Model(taxa=taxa - 1), loci, Identity(1, "large", "", 1)).gene_trees
    for locus in range(loci):
        rng = np.random.default_rng(locus)
        codes = evolve(GeneTree.of(trees, locus), MODELS[alphabet], sites, rng)
        alignment = localpp.Alignment("", [f"s{row}" for row in range(len(codes))], codes, alphabet)
        (folder / f"locus{locus}.fasta").write_text(alignment.to_fasta())


def cost(alphabet: Alphabet, taxa: int, sites: int, loci: int) -> tuple[float, float]:
    with tempfile.TemporaryDirectory() as folder:
        files = {"loci": Path(folder, "loci"), "genes": Path(folder, "genes.tre")}
        files["loci"].mkdir()
        write_loci(files["loci"], alphabet, taxa, sites, loci)
        command = f"{LOCALPP} estimate --alignments {{loci}} -o {{genes}} --threads 1"
        return measure(command, files, all_cores=True)


def main() -> None:
    for alphabet in MODELS:
        cost(alphabet, 30, 200, 2)  # compiles whatever is missing
    print_row("data", "taxa", "sites", "loci", "core_seconds", "megabytes")
    for alphabet, *counts in SIZES:
        print_row(alphabet.name, *counts, *cost(alphabet, *counts))


if __name__ == "__main__":
    main()
