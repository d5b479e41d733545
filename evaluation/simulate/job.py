"""The job that simulates a batch's true trees."""

from evaluation.simulate.model_tree import read_model_tree
from evaluation.simulate.replicate import simulate
from evaluation.storage import writing
from evaluation.tasks import Simulate


def run(task: Simulate) -> None:
    model_tree = read_model_tree(task.inputs[0]) if task.inputs else None
    with writing(task.output) as store:
        for identity in task.identities:
            truth = simulate(task.model, max(task.genes), identity, model_tree)
            store.trees(f"{identity.replicate}/species", truth.species_tree)
            store.trees(f"{identity.replicate}/genes", truth.gene_trees)
