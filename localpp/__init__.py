"""Local posterior probabilities and coalescent branch lengths (Sayyari and Mirarab 2016).

The names in `__all__` are the public API. They load on first use, so that `localpp --help` does
not wait for Numba.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from localpp.base.errors import InputError

if TYPE_CHECKING:
    from localpp.api.bootstrapping import BootstrappedTree, bootstrap
    from localpp.api.calibrating import CalibratedTree, calibrate
    from localpp.api.estimating import EstimatedTrees, estimate
    from localpp.api.functions import infer, score
    from localpp.api.result import ScoredTree, read_scored
    from localpp.api.simulating import (
        simulate_alignments,
        simulate_damage,
        simulate_gene_trees,
        simulate_local_trees,
    )
    from localpp.reading.alignments.load import read_alignments
    from localpp.reading.trees.load import read_trees
    from localpp.sequences.alignment import Alignment, Alignments
    from localpp.sequences.models import SubstitutionModel
    from localpp.simulation.gene_flow import GeneFlow
    from localpp.simulation.recombination import LocalTrees
    from localpp.statistics.posterior import coalescent_length, local_posterior
    from localpp.statistics.power import genes_needed, resolution_probability
    from localpp.trees.treeset import TreeSet

__version__ = "1.1.0"
__all__ = [
    "Alignment",
    "Alignments",
    "BootstrappedTree",
    "CalibratedTree",
    "EstimatedTrees",
    "GeneFlow",
    "InputError",
    "LocalTrees",
    "ScoredTree",
    "SubstitutionModel",
    "TreeSet",
    "bootstrap",
    "calibrate",
    "coalescent_length",
    "estimate",
    "genes_needed",
    "infer",
    "local_posterior",
    "read_alignments",
    "read_scored",
    "read_trees",
    "resolution_probability",
    "score",
    "simulate_alignments",
    "simulate_damage",
    "simulate_gene_trees",
    "simulate_local_trees",
]

_HOMES = {
    "Alignment": "sequences.alignment",
    "Alignments": "sequences.alignment",
    "BootstrappedTree": "api.bootstrapping",
    "CalibratedTree": "api.calibrating",
    "EstimatedTrees": "api.estimating",
    "GeneFlow": "simulation.gene_flow",
    "LocalTrees": "simulation.recombination",
    "ScoredTree": "api.result",
    "SubstitutionModel": "sequences.models",
    "TreeSet": "trees.treeset",
    "bootstrap": "api.bootstrapping",
    "calibrate": "api.calibrating",
    "coalescent_length": "statistics.posterior",
    "estimate": "api.estimating",
    "genes_needed": "statistics.power",
    "infer": "api.functions",
    "local_posterior": "statistics.posterior",
    "read_alignments": "reading.alignments.load",
    "read_scored": "api.result",
    "read_trees": "reading.trees.load",
    "resolution_probability": "statistics.power",
    "score": "api.functions",
    "simulate_alignments": "api.simulating",
    "simulate_damage": "api.simulating",
    "simulate_gene_trees": "api.simulating",
    "simulate_local_trees": "api.simulating",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'localpp' has no attribute {name!r}")
    return getattr(import_module(f"localpp.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
