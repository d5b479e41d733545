"""The job that fits a model to a user's data, as `localpp calibrate` does."""

from pathlib import Path

import numpy as np

import localpp
from evaluation.settings.tasks import FitLike
from evaluation.storage.archives import writing
from evaluation.storage.logged import logged_warnings


def run(task: FitLike, model: Path) -> None:
    like = task.like
    with logged_warnings() as messages:
        calibrated = localpp.calibrate(
            like.gene_trees,
            like.species_tree,
            **like.model_dump(include={"sites", "shape", "protein", "simulations"}),
            outgroup=like.outgroup,
            samples=like.samples,
            prune=like.prune,
            seed=task.seed,
            threads=1,
        )
    fit = calibrated.calibration
    messages += [text for text in calibrated.warnings if "does not fit" in text]
    warnings = [f"model.like: {text}" for text in messages]
    with writing(model) as store:
        store.trees(("tree",), fit.model.species_tree, np.float64)
        store.array(("rates",), fit.model.rates)
        store.json(("facts",), {"scatter": float(fit.model.scatter), "warnings": warnings})
        for name, values in fit.templates._asdict().items():
            store.array(("loci", name), values)
