"""The job that fits a model to a user's data, as `localpp calibrate` does."""

from pathlib import Path

import numpy as np

from evaluation.settings.tasks import FitLike
from evaluation.storage.archives import writing
from evaluation.storage.logged import logged_warnings
from localpp.api.calibrating import prepared
from localpp.base.options import Options, checked_options
from localpp.calibration.calibrate import fitted
from localpp.calibration.checks import checks_of, misfit_messages


def run(task: FitLike, model: Path) -> None:
    like = task.like
    options = Options(outgroup=like.outgroup, samples=like.samples, prune=like.prune)
    given = like.sites, like.shape, like.protein
    with logged_warnings() as messages:
        tree, _, genes, properties = prepared(
            like.gene_trees, like.species_tree, given, checked_options(options)
        )
        fit, trees = fitted(tree, genes, properties, like.simulations, task.seed, threads=1)
    messages += misfit_messages(checks_of(fit, trees))
    warnings = [f"model.like: {text}" for text in messages]
    with writing(model) as store:
        store.trees(("tree",), fit.model.species_tree, np.float64)
        store.array(("rates",), fit.model.rates)
        store.json(("facts",), {"scatter": float(fit.model.scatter), "warnings": warnings})
        for name, values in fit.templates._asdict().items():
            store.array(("loci", name), values)
