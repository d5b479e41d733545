"""Writes new example data: `python -m example.simulate`. The names are real; the data are not.

The manual's output is that of the committed files, and must be renewed with them.
"""

import io
import tarfile
from dataclasses import replace
from pathlib import Path

import numpy as np

from evaluation.estimate.missing import with_missing_taxa
from evaluation.estimate.sequences import estimated_trees
from evaluation.settings.model import Clock, Model
from evaluation.settings.seeds import Identity
from evaluation.settings.variants import Missing, Treatment
from evaluation.simulate.alignments import alignments
from evaluation.simulate.model_tree import read_model_tree
from evaluation.simulate.replicate import gene_trees
from evaluation.trees.genes import Genes
from localpp import Alignment, TreeSet
from localpp.trees.tree import Tree, newick_lines

SPECIES = (
    b"(Mus,(((Macaca,Papio):2,((((Homo,Pan):0.4,Gorilla):1.5,Pongo):0.12,Hylobates):0.9):1.2,"
    b"((Callithrix,Aotus):0.03,(Saimiri,Cebus):0.7):1.8):3);"
)
MODEL = Model(clock=Clock(rate=4e-8))


def true_genes(species: TreeSet, genes: int, identity: Identity) -> TreeSet:
    true = gene_trees(species, MODEL, genes, identity)
    return with_missing_taxa(
        Genes(true, np.arange(len(true.taxa))), species, Missing(fraction=0.1), identity
    )


def flawed(alignment: Alignment, number: int) -> Alignment:
    """As real data are: one poor sample is often a fragment, and one sequence is back to front."""
    codes, rows = alignment.codes.copy(), {name: row for row, name in enumerate(alignment.taxa)}
    if number % 10 == 0 and "Cebus" in rows:
        codes[rows["Cebus"], 60 + number :] = alignment.alphabet.gap
    if number == 37:
        codes[rows["Papio"]] = 3 - codes[rows["Papio"], ::-1]
    return replace(alignment, codes=codes)


def write_loci(species: TreeSet, genes: int, treatment: Treatment, path: Path) -> None:
    """The sequences of the loci in genes.tre."""
    identity = Identity(1, "example", "example", 1)
    loci = alignments(
        true_genes(species, genes, identity), range(genes), MODEL, treatment, identity
    )
    with tarfile.open(path, "w:xz") as archive:
        for number, alignment in enumerate(loci, 1):
            text, entry = (
                flawed(alignment, number).to_fasta(),
                tarfile.TarInfo(f"locus{number:03}.fasta"),
            )
            entry.size = len(text)
            archive.addfile(entry, io.BytesIO(text.encode()))


def estimated_genes(species: TreeSet, genes: int, treatment: Treatment, name: str) -> str:
    identity = Identity(1, "example", name, 1)
    trees = estimated_trees(
        true_genes(species, genes, identity), MODEL, treatment, identity, "estimation"
    )
    return newick_lines(replace(trees, lengths=trees.lengths.round(4)), digits=4)


if __name__ == "__main__":
    folder, species = Path(__file__).parent, read_model_tree(io.BytesIO(SPECIES))
    usual = Treatment(error_model="sequences", sites=500, bootstrap=100)
    short = Treatment(error_model="sequences", estimator="likelihood", sites=100)
    write_loci(species, 120, usual, folder / "loci.tar.xz")
    (folder / "genes.tre").write_text(estimated_genes(species, 120, usual, "example"))
    (folder / "short-loci.tre").write_text(estimated_genes(species, 300, short, "short"))
    (folder / "species.tre").write_text(Tree.from_set(species).newick() + "\n")
