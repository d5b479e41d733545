"""Names become folders, and on a Mac `Low` and `low` are one folder.

This is checked when a run is planned, so that the record of an earlier run still opens.
"""

from collections.abc import Iterable, Iterator

from evaluation.settings.config import Config
from evaluation.storage import layout
from localpp import InputError


def _names_side_by_side(config: Config) -> Iterator[tuple[str, Iterable[str]]]:
    yield "run", [config.run, "reference"]
    for folder in layout.RESULTS.glob("*"):
        yield "run", [config.run, folder.name]
    yield "experiments", config.experiments
    yield "real_data", config.real_data
    for name, design in config.experiments.items():
        yield f"experiments.{name}.conditions", design.all_conditions
        yield f"experiments.{name}.gene_trees", design.treatments
        yield f"experiments.{name}.species_trees", design.species_trees


def check_letter_case(config: Config) -> None:
    for key, names in _names_side_by_side(config):
        seen: dict[str, str] = {}
        for name in names:
            if (other := seen.setdefault(name.casefold(), name)) != name:
                raise InputError(
                    f"{key}: `{other}` and `{name}` differ only in letter case, and would share "
                    "a folder on a Mac; rename one"
                )
