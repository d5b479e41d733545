"""The job that draws each experiment's figures."""

from functools import cache, partial
from pathlib import Path

from evaluation.report.catalogue import figure_names
from evaluation.report.figures import lengths, rivals, support, trees
from evaluation.report.figures.results import Results
from evaluation.settings.tasks import Summary

_DRAWERS = {
    "figure3": support.precision_and_recall,
    "roc": support.roc_curves,
    "false_branches": support.false_branches,
    "reliability": support.reliability,
    "figure5": support.posterior_against_bootstrap,
    "supports_roc": rivals.roc_curves,
    "supports_reliability": rivals.reliability,
    "figure4": lengths.estimated_against_true,
    "figure6": lengths.estimated_against_true,
    "length_error": lengths.length_error,
    "figure8": trees.discordance,
    "tree_error": trees.tree_error,
    "methods": trees.accuracy_against_time,
    "sweep": trees.sweep,
}


def run(
    task: Summary,
    branches: Path,
    distances: Path,
    tables: list[Path],
    pictures: list[Path],
    vector_copies: list[Path],
    sources: list[Path],
    captions: list[Path],
) -> None:
    results_of = cache(partial(Results, task.config, folder=branches.parent))
    files = zip(pictures, vector_copies, sources, captions, strict=True)
    for (figure, experiment), own in zip(figure_names(task.config).values(), files, strict=True):
        drawn = (
            _DRAWERS[figure](results_of(experiment)) if experiment else support.posterior_curves()
        )
        drawn.save(*own)
