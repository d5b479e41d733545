"""Which figures a config has. The rules read this, so it imports nothing heavy."""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from evaluation.settings.config import Config
from evaluation.settings.experiment import TRUE, Experiment
from evaluation.settings.methods import SPECIES_TREE_METHODS

CAPTION = Path(__file__).with_name("caption.rst")  # for `snakemake --report`
_MOST_CONDITIONS_DRAWN = 9


class Entry(NamedTuple):
    figure: str  # `figure3` and its like answer to the paper's figures
    experiment: str


def _figures_of(design: Experiment) -> Iterator[str]:
    if design.sweep:
        yield "sweep"
    if len(design.all_conditions) > _MOST_CONDITIONS_DRAWN:
        return
    yield from ("figure3", "roc", "reliability")
    if TRUE in design.species_trees:
        if len(design.genes) > 1:
            yield "false_branches"
        yield "figure6" if design.paper_dataset == "avian" else "figure4"
        yield "length_error"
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
