"""How true trees and sequences are simulated. The defaults are A-200 at medium ILS."""

from typing import Annotated, Literal

from pydantic import Field

from evaluation.settings.base import NonNegative, Positive, Section, Share, ShareBelowOne, Whole


class Exponential(Section):
    mean: Positive


class LogNormal(Section):
    mu: float
    sigma: NonNegative


# A constant, or a distribution that is drawn from once for each replicate.
Draw = Positive | Exponential | LogNormal


class Clock(Section):
    rate: Draw = Exponential(mean=1e-7)
    """Substitutions a site a generation."""
    species_shape: Draw = LogNormal(mu=1.5, sigma=1)
    """Shape of the gamma multiplier of each species branch."""
    gene_shape: Draw = LogNormal(mu=1.2, sigma=1)
    """Shape of the gamma multiplier of each gene."""
    branch_shape: Draw = LogNormal(mu=1.4, sigma=1)
    """Shape of the gamma multiplier of each gene branch."""
    terminal_factor: Positive = 1
    """Scales substitutions on terminal species branches, whose lengths may be placeholders."""


class Substitution(Section):
    frequencies: tuple[Positive, Positive, Positive, Positive]
    """A, C, G, T."""
    rates: tuple[Positive, Positive, Positive, Positive, Positive, Positive]
    """AC, AG, AT, CG, CT, GT."""
    shape: Positive
    """Of the gamma distribution of rates across sites."""
    categories: Whole = 0
    """Discrete gamma categories; 0 is continuous."""


class GeneFlow(Section):
    introgressions: Whole = 0
    """Pulses between two species that are not sisters, shared by all genes of a replicate."""
    proportion: Share = 0
    """The chance that a lineage follows a pulse."""
    transfers: NonNegative = 0
    """The mean number of horizontal transfers in each gene."""


class Model(Section):
    species_tree: Literal["yule", "model_tree"] = "yule"
    """`model_tree` is the fixed tree named at the top of the config."""
    taxa: Annotated[int, Field(ge=4, le=20_000)] = 200
    """Ingroup taxa of a Yule tree; an outgroup is added."""
    height: Positive | None = 2e6
    """Age of the ingroup in generations; null leaves it to the birth rate."""
    birth_rates: Annotated[tuple[Positive, ...], Field(min_length=1)] = (1e-6, 1e-7)
    """Per generation. Replicates take them in turn."""
    extinction: ShareBelowOne = 0
    """Death rate over birth rate."""
    population: Positive = 200_000
    """Haploid size: the generations in a coalescent unit."""
    gene_flow: GeneFlow = GeneFlow()
    clock: Clock = Clock()
    substitution: Substitution | None = None
    """Null draws each gene's GTR+gamma parameters as in A-200."""
