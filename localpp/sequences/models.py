"""Reversible substitution models, with rates that vary among sites."""

from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import NamedTuple, get_args

import numpy as np

from localpp.base.arrays import Array
from localpp.base.errors import InputError
from localpp.base.options import ProteinModel
from localpp.sequences.alphabets import PROTEIN


class SubstitutionModel(NamedTuple):
    frequencies: Sequence[float]  # of the alphabet's states
    rates: Sequence[float]  # of exchange; for DNA: AC, AG, AT, CG, CT, GT
    shape: float  # of the gamma distribution of rates across sites
    categories: int = 0  # of a discrete gamma; 0 is continuous

    @classmethod
    def protein(cls, name: ProteinModel, shape: float, categories: int = 0) -> "SubstitutionModel":
        """LG, JTT or WAG, with its published frequencies."""
        if name not in get_args(ProteinModel):
            raise InputError(
                f"model must be one of {', '.join(get_args(ProteinModel))}, not {name!r}"
            )
        frequencies, rates = published_model(name)
        return cls(frequencies.tolist(), rates.tolist(), shape, categories)


@cache
def published_model(name: ProteinModel) -> tuple[Array, Array]:
    """The frequencies of the amino acids, and their rates of exchange."""
    lines = Path(__file__).with_name("protein_models.tsv").read_text().splitlines()
    heading, *rows = (line.split("\t") for line in lines if not line.startswith("#"))
    values = np.array([float(row[heading.index(name)]) for row in rows])
    frequencies, rates = np.split(values, [PROTEIN.states])
    return frequencies / frequencies.sum(), rates


def rate_matrix(model: SubstitutionModel) -> tuple[Array, Array]:
    """The equilibrium, and the generator scaled to one substitution a site."""
    frequencies = np.array(model.frequencies) / sum(model.frequencies)
    rates = np.zeros((len(frequencies), len(frequencies)))
    rates[np.triu_indices(len(frequencies), 1)] = model.rates
    rates = (rates + rates.T) * frequencies
    leaving = rates.sum(axis=1)
    return frequencies, (rates - np.diag(leaving)) / (frequencies * leaving).sum()


def category_rates(shape: float, categories: int) -> Array:
    """The mean of each equally likely category of a gamma (Yang 1994)."""
    from scipy.special import gammainc, gammaincinv

    cuts = gammaincinv(shape, np.linspace(0, 1, categories + 1))
    means: Array = np.diff(gammainc(shape + 1, cuts)) * categories
    return means
