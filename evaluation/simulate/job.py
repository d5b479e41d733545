"""The job that simulates a batch's true trees."""

from pathlib import Path

import numpy as np

from evaluation.settings.experiment import TRUE
from evaluation.settings.tasks import Simulate
from evaluation.simulate.alignments import site_counts
from evaluation.simulate.like import FittedModel
from evaluation.simulate.model_tree import to_simulate_on
from evaluation.simulate.replicate import in_substitutions, simulate, species_of_leaves, timed_tree
from evaluation.simulate.true_tree import TrueTree
from evaluation.storage.archives import Archives, writing
from evaluation.storage.replicate import Keys


def run(task: Simulate, model_tree: list[Path], fitted_model: list[Path], truth: Path) -> None:
    model, genes, fixed_tree = task.model, max(task.genes), None
    notes: list[str] = []
    if model_tree:
        fixed_tree = to_simulate_on(TrueTree.stored(Archives(model_tree)), model, notes)
    fitted = FittedModel(Archives(fitted_model)) if fitted_model else None
    with writing(truth) as store:
        for identity in task.identities:
            keys = Keys(identity.replicate)
            if fitted:
                trees, sites_and_shapes = fitted.simulate(genes, identity)
                store.array(keys.sites_and_shapes, sites_and_shapes)
            elif task.recombining_sites:
                counts = [site_counts(own, genes, identity) for own in task.recombining_sites]
                store.array(keys.recombining_sites, longest := np.max(counts, axis=0))
                store.trees(
                    keys.recombining_tree, timed_tree(model, identity, fixed_tree), np.float64
                )
                trees = simulate(model, genes, identity, fixed_tree, longest)
            else:
                trees = simulate(model, genes, identity, fixed_tree)
            store.json(keys.notes, fitted.warnings if fitted else notes)
            store.trees(keys.true_species_tree, trees.species_tree)
            store.trees(keys.gene_trees(TRUE), trees.gene_trees)
            if not fitted and model.substitution_lengths == "clock":
                lengths = in_substitutions(trees.species_tree, model, identity)
                store.trees(keys.true_substitutions, lengths)
            if trees.gene_trees.taxa != trees.species_tree.taxa:
                store.array(keys.species_of_leaves, species_of_leaves(trees))
                if model.duplication_rate:
                    store.json(keys.are_families, True)
