"""Writes new example data: `python -m example.simulate`. The names are real; the trees are not.

The manual's output is that of the committed trees, and must be renewed with them.
"""

import io
from dataclasses import replace
from pathlib import Path

import numpy as np

from evaluation.estimate.missing import with_missing_taxa
from evaluation.estimate.sequences import estimated_trees
from evaluation.settings.model import Clock, Model
from evaluation.settings.seeds import Identity
from evaluation.settings.variants import Missing, Treatment
from evaluation.simulate.model_tree import read_model_tree
from evaluation.simulate.replicate import gene_trees
from evaluation.trees.exchange import newick_lines
from evaluation.trees.genes import Genes
from localpp import TreeSet
from localpp.trees.tree import Tree

SPECIES = (
    b"(Mus,(((Macaca,Papio):2,((((Homo,Pan):0.4,Gorilla):1.5,Pongo):0.12,Hylobates):0.9):1.2,"
    b"((Callithrix,Aotus):0.03,(Saimiri,Cebus):0.7):1.8):3);"
)


def estimated_genes(species: TreeSet, genes: int, treatment: Treatment, name: str) -> str:
    identity, model = Identity(1, "example", name, 1), Model(clock=Clock(rate=4e-8))
    true = gene_trees(species, model, genes, identity)
    sampled = with_missing_taxa(
        Genes(true, np.arange(len(true.taxa))), species, Missing(fraction=0.1), identity
    )
    trees = estimated_trees(sampled, model, treatment, identity, "estimation")
    return newick_lines(replace(trees, lengths=trees.lengths.round(4)), digits=4)


if __name__ == "__main__":
    folder, species = Path(__file__).parent, read_model_tree(io.BytesIO(SPECIES))
    usual = Treatment(error_model="sequences", sites=500, bootstrap=100)
    short = Treatment(error_model="sequences", estimator="likelihood", sites=100)
    (folder / "genes.tre").write_text(estimated_genes(species, 120, usual, "example"))
    (folder / "short-loci.tre").write_text(estimated_genes(species, 300, short, "short"))
    (folder / "species.tre").write_text(Tree.from_set(species).newick() + "\n")
