"""Which figures a config has. The rules read this, so it imports nothing heavy."""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from evaluation.settings.config import Config
from evaluation.settings.experiment import TRUE, Experiment
from evaluation.settings.methods import SPECIES_TREE_METHODS

CAPTION = Path(__file__).with_name("caption.rst")  # for `snakemake --report`
_MOST_CONDITIONS_DRAWN = 9
# What the page and its contents call each figure.
TITLES = {
    "sweep": "The sweep",
    "figure3": "Precision and recall",
    "roc": "ROC",
    "length_error": "Length error",
    "figure4": "Estimated against true lengths",
    "figure6": "Estimated against true lengths",
    "reliability": "Reliability",
    "false_branches": "False branches",
    "supports_roc": "ROC of other programs",
    "supports_reliability": "Reliability of other programs",
    "figure5": "ROC against bootstrapping",
    "figure8": "Gene tree discordance",
    "tree_error": "Species tree error",
    "methods": "Accuracy against time",
    "figure2": "Posterior against agreement",
}


class Entry(NamedTuple):
    figure: str  # `figure3` and its like answer to the paper's figures
    experiment: str


def _figures_of(design: Experiment) -> Iterator[str]:
    if design.sweep:
        yield "sweep"
    if len(design.all_conditions) > _MOST_CONDITIONS_DRAWN:
        return
    yield from ("figure3", "roc")
    if TRUE in design.species_trees:
        yield "length_error"
        yield "figure6" if design.paper_dataset == "avian" else "figure4"
        if len(design.genes) > 1:
            yield "false_branches"
    yield "reliability"
    if design.rival_supports:
        yield from ("supports_roc", "supports_reliability")
    if design.bootstrapped:
        yield from ("figure5", "figure8")
    if methods := set(design.species_trees) - {TRUE}:
        yield "tree_error"
        if len(methods) > 1 or methods - SPECIES_TREE_METHODS.keys():
            yield "methods"


def figure_names(config: Config) -> dict[str, Entry]:
    names: dict[str, Entry] = {}
    if not config.figures or not config.experiments:
        return names
    for name, design in config.experiments.items():
        if name not in config.studies.values():  # a study has its own figure
            names |= {f"{figure}_{name}": Entry(figure, name) for figure in _figures_of(design)}
    return names | {"figure2": Entry("figure2", "")}
