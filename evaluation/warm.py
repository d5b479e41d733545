"""Fills the cache of compiled code by running the common steps on a tiny example."""

import io
import sys

import numpy as np

import localpp
from evaluation.estimate.job import alignments, estimate
from evaluation.estimate.perturb import perturbed
from evaluation.settings.experiment import Treatment
from evaluation.settings.model import Model
from evaluation.settings.seeds import Identity
from evaluation.simulate.replicate import simulate
from localpp.toolkit import Genes, quartet_tree


def warm_scoring() -> None:
    tree = localpp.read_trees(io.StringIO("((a,b),(c,d),e);"))
    localpp.score(tree, tree).to_dataframe()


def warm_simulation() -> None:
    identity, model = Identity(0, "warm", "warm", 1), Model(taxa=6)
    genes = simulate(model, 4, identity).gene_trees
    perturbed(genes, np.full(len(genes), 100), 0.5, identity)
    for _, alignment in alignments(genes, range(1), model, 100, identity):
        estimate(alignment, Treatment(error_model="sequences", bootstrap=2), identity.rng("warm"))
    quartet_tree(Genes(genes, np.arange(len(genes.taxa))), genes.taxa)


if __name__ == "__main__":
    warm_scoring() if sys.argv[1] == "score" else warm_simulation()
