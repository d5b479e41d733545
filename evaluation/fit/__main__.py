"""Fits the error models to the gene tree error of the paper's Table 1, and to nothing else.

`python -m evaluation.fit config/paper.yaml [MODEL_TREE]` prints the values for the config. It uses
a seed of its own, so the fit has not seen the replicates that are then measured.
"""

import sys

import numpy as np
from scipy.optimize import brentq, least_squares

from evaluation.estimate.perturb import perturbed
from evaluation.estimate.sequences import estimated_trees
from evaluation.measure.paper import paper_values
from evaluation.settings.config import STAND_IN
from evaluation.settings.experiment import Experiment
from evaluation.settings.load import read_config
from evaluation.settings.model import Clock, Model
from evaluation.settings.seeds import Identity
from evaluation.simulate.alignments import site_counts
from evaluation.simulate.model_tree import read_model_tree
from evaluation.simulate.replicate import simulate
from evaluation.trees.arrays import Array
from localpp import TreeSet
from localpp.trees.splits import robinson_foulds

# Rate, terminal factor and shape. The upper bound on the shape keeps the clock relaxed.
_CLOCK_BOUNDS = ((1e-10, 0.05, 1), (1e-6, 2, 30))


def _identities(condition: str, count: int) -> list[Identity]:
    return [Identity(0, "fit", condition, replicate) for replicate in range(1, count + 1)]


def fit_perturb(model: Model, target: float, replicates: int = 1000, genes: int = 3) -> float:
    """The `c` that gives this error. Replicates differ far more than genes, so there are many."""
    truths = {i: simulate(model, genes, i).gene_trees for i in _identities("a200", replicates)}

    def excess(log_c: float) -> float:
        errors = [
            robinson_foulds(perturbed(true, site_counts(None, genes, i), np.exp(log_c), i), true)
            for i, true in truths.items()
        ]
        return float(100 * np.mean(errors) - target)

    return float(np.exp(brentq(excess, -5, 3, xtol=0.005)))


def fit_clock(design: Experiment, tree: TreeSet, targets: dict[str, float]) -> tuple[Array, Array]:
    """The clock's rate, terminal factor and one shape for its multipliers, and the misfit."""

    def excess(logs: Array) -> list[float]:
        rate, factor, shape = np.exp(logs)
        shapes = dict.fromkeys(("species_shape", "gene_shape", "branch_shape"), shape)
        clock = Clock(rate=rate, terminal_factor=factor, **shapes)
        model = design.model.model_copy(update={"clock": clock, "substitution_lengths": "clock"})
        errors: dict[str, list[Array]] = {name: [] for name in targets}
        for identity in _identities("avian", 50):
            true = simulate(model, 10, identity, tree).gene_trees
            for name, found in errors.items():
                treatment = design.gene_trees[name].model_copy(update={"bootstrap": 0})
                trees = estimated_trees(true, model, treatment, identity, "fit")
                found.append(robinson_foulds(trees, true))
        return [100 * float(np.mean(errors[name])) - target for name, target in targets.items()]

    def slopes(logs: Array) -> Array:
        """By wide steps, since narrow ones would measure only noise."""
        steps = 0.2 * np.eye(len(logs))
        return np.array([np.subtract(excess(logs + s), excess(logs - s)) / 0.4 for s in steps]).T

    best = least_squares(excess, np.log([1e-8, 0.3, 10]), slopes, np.log(_CLOCK_BOUNDS), max_nfev=6)
    return np.exp(best.x), best.fun


def main(config: str, model_tree: str = STAND_IN) -> None:
    published = paper_values().query("metric == 'gene_tree_error'")
    for design in read_config(config).experiments.values():
        cells = published[published.dataset == design.paper_dataset]
        targets = dict(zip(cells.condition, cells.paper, strict=True))
        if design.paper_dataset == "a200":
            for name, model in design.conditions.items():
                print(f"c for {name}: {fit_perturb(model, targets[name]):.3g}", flush=True)
        elif design.paper_dataset == "avian":
            tree = read_model_tree(model_tree)
            (rate, factor, shape), left = fit_clock(design, tree, targets)
            print(f"rate: {rate:.3g}, terminal_factor: {factor:.3g}, shapes: {shape:.3g}")
            print(f"points from Table 1: {left.round(1)}")


if __name__ == "__main__":
    main(*sys.argv[1:])
