"""The job that simulates a batch's true trees."""

from pathlib import Path

import numpy as np

from evaluation.settings.experiment import TRUE
from evaluation.settings.tasks import Simulate
from evaluation.simulate.like import FittedModel
from evaluation.simulate.replicate import simulate
from evaluation.storage.archives import Archives, writing
from evaluation.storage.replicate import MODEL_TREE, Keys


def run(task: Simulate, model_tree: list[Path], fitted_model: list[Path], truth: Path) -> None:
    fixed_tree = Archives(model_tree).trees(MODEL_TREE) if model_tree else None
    fitted = FittedModel(Archives(fitted_model)) if fitted_model else None
    with writing(truth) as store:
        for identity in task.identities:
            keys, genes = Keys(identity.replicate), max(task.genes)
            if fitted:
                (species_tree, gene_trees), loci = fitted.simulate(genes, identity)
                store.array(keys.sites_and_shapes, np.column_stack([loci.sites, loci.shapes]))
                store.json(keys.notes, fitted.warnings)
            else:
                species_tree, gene_trees = simulate(task.model, genes, identity, fixed_tree)
            store.trees(keys.true_species_tree, species_tree)
            store.trees(keys.gene_trees(TRUE), gene_trees)
            species = np.arange(len(species_tree.taxa))
            if (individuals := len(gene_trees.taxa) // len(species)) > 1:
                store.array(keys.species_of_leaves, species.repeat(individuals))
