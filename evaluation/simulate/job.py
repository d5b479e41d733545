"""The job that simulates a batch's true trees."""

from pathlib import Path

import numpy as np

from evaluation.settings.experiment import TRUE
from evaluation.settings.tasks import Simulate
from evaluation.simulate.replicate import simulate
from evaluation.storage.archives import Archives, writing
from evaluation.storage.replicate import MODEL_TREE, Keys


def run(task: Simulate, model_tree: list[Path], truth: Path) -> None:
    fixed_tree = Archives(model_tree).trees(MODEL_TREE) if model_tree else None
    with writing(truth) as store:
        for identity in task.identities:
            keys = Keys(identity.replicate)
            species_tree, gene_trees = simulate(task.model, max(task.genes), identity, fixed_tree)
            store.trees(keys.true_species_tree, species_tree)
            store.trees(keys.gene_trees(TRUE), gene_trees)
            if task.model.individuals > 1:
                species = np.arange(len(species_tree.taxa))
                store.array(keys.species_of_leaves, species.repeat(task.model.individuals))
