"""Which figures a config has. The rules read this, so it imports nothing heavy."""

from pathlib import Path
from typing import NamedTuple

from evaluation.settings.config import Config
from evaluation.settings.experiment import TRUE

CAPTIONS = Path(__file__).with_name("captions")


class Entry(NamedTuple):
    kind: str
    experiment: str


def figure_names(config: Config) -> dict[str, Entry]:
    names = {"figure2": Entry("figure2", "")}
    for name, design in config.experiments.items():
        if name in config.studies.values():
            continue  # it has that study's figure
        kinds = ["figure3", "reliability"]
        if TRUE in design.species_trees:
            kinds.append("figure6" if design.paper_dataset == "avian" else "figure4")
        if design.bootstrapped:
            kinds += ["figure5", "figure8"]
        names |= {f"{kind}_{name}": Entry(kind, name) for kind in kinds}
    return names
