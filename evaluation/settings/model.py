"""How true trees and sequences are simulated. The defaults are A-200 at medium ILS."""

from typing import Annotated, Literal

from pydantic import Field

from evaluation.settings.base import (
    Name,
    NonNegative,
    OneOrMore,
    Positive,
    Real,
    Section,
    Share,
    ShareBelowOne,
    Text,
)
from evaluation.settings.limits import (
    CategoryCount,
    EventCount,
    EventRate,
    IndividualCount,
    SimulationCount,
    SiteCount,
    Spread,
    TaxonCount,
)
from localpp.base.options import SIMULATIONS, ProteinModel


class Exponential(Section):
    mean: Positive


class LogNormal(Section):
    mu: Real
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
    """Frequencies, rates and a shape that are not given are drawn for each gene, as in A-200."""

    alphabet: Literal["dna", "protein"] = "dna"
    protein_model: ProteinModel = "LG"
    """What amino acids evolve under. The built-in estimators fit LG, whatever this is."""
    frequencies: tuple[Positive, Positive, Positive, Positive] | None = None
    """A, C, G, T."""
    rates: tuple[Positive, Positive, Positive, Positive, Positive, Positive] | None = None
    """AC, AG, AT, CG, CT, GT."""
    shape: Positive | None = None
    """Of the gamma distribution of rates across sites."""
    categories: CategoryCount = 0
    """Discrete gamma categories; 0 is continuous."""
    biased_species: Annotated[NonNegative, Field(le=0.5)] = 0
    """The share of the species, no two of them sisters, whose composition drifts toward GC."""
    biased_gc: Annotated[Positive, Field(lt=1)] = 0.8
    """The share of G and C that they drift toward."""
    rate_shifts: Annotated[NonNegative, Field(le=100)] = 0
    """How often a site draws its rate again, along a branch of one substitution a site."""
    flank_factor: Annotated[Positive, Field(le=1e6)] = 1
    """The rate at a locus's ends over that at its middle, as in UCEs."""


class GeneFlow(Section):
    introgressions: EventCount = 0
    """Pulses between two species that are not sisters, shared by all genes of a replicate."""
    proportion: Share = 0
    """The chance that a lineage follows a pulse."""
    transfers: EventRate = 0
    """The mean number of horizontal transfers in each gene."""


# A number stays one, though it could also be the name of a file.
Sites = Annotated[SiteCount | Text, Field(union_mode="left_to_right")]
Shape = Annotated[Positive | Text, Field(union_mode="left_to_right")]


class Like(Section):
    """A user's data, as `localpp calibrate` takes them. Paths are from the working folder."""

    gene_trees: Text
    species_tree: Text
    outgroup: OneOrMore[Text]
    sites: Sites
    """A number, a file with one for each gene, or a folder of alignments."""
    shape: Shape | None = None
    protein: bool = False
    samples: Text | None = None
    prune: bool = False
    simulations: SimulationCount = SIMULATIONS

    @property
    def files(self) -> dict[str, str]:
        """The keys that name a file, with its path."""
        keys = ("gene_trees", "species_tree", "sites", "shape", "samples")
        return {key: value for key in keys if isinstance(value := getattr(self, key), str)}


class Files(Section):
    """A replicate's data. Each is a file, a folder or a glob, from the replicate's folder."""

    species_tree: Text | None = None
    """The true one. Null takes the config's `model_tree`."""
    true_gene_trees: Text | None = None
    gene_trees: dict[Name, Text] = Field(default_factory=dict)
    """Estimated ones. Each name becomes a kind of gene trees."""
    alignments: Text | None = None
    """Gene trees with `error_model: sequences` are estimated from these, and none is simulated."""


LengthUnits = Literal["generations", "coalescent", "substitutions", "none"]


class Model(Section):
    folders: Text | None = None
    """A glob of folders that each hold a published replicate, to read in place of simulating."""
    files: Files | None = None
    """What each of `folders` holds. Null recognises the layouts of A-200, avian and SimPhy."""
    length_units: LengthUnits | None = None
    """Of a true species tree that is read. Null is generations for the `s_tree.trees` of a known
    layout, and coalescent units for `model_tree`."""
    like: Like | None = None
    """Fits the model to these data, and copies their genes' rates, sites and missing taxa."""
    species_tree: Literal["yule", "model_tree"] = "yule"
    """`model_tree` is the fixed tree named at the top of the config."""
    taxa: TaxonCount = 200
    """Ingroup taxa of a Yule tree; an outgroup is added."""
    height: Positive | None = 2e6
    """Age of the ingroup in generations; null leaves it to the birth rate."""
    birth_rates: OneOrMore[Positive] = (1e-6, 1e-7)
    """Per generation. Replicates take them in turn."""
    extinction: ShareBelowOne = 0
    """Death rate over birth rate."""
    population: Positive = 200_000
    """Haploid size: the generations in a coalescent unit."""
    population_spread: Spread = 0
    """The sigma of log-normal population sizes among branches, whose median is `population`."""
    recombination: NonNegative = 0
    """Within each locus, for a site and a generation. The middle site's tree is the true one."""
    individuals: IndividualCount = 1
    """Sampled from each species."""
    duplication_rate: NonNegative = 0
    """For each gene copy and generation. It makes each gene a family."""
    loss_rate: NonNegative = 0
    """For each gene copy and generation."""
    gene_flow: GeneFlow = GeneFlow()
    substitution_lengths: Literal["clock", "avian"] = "clock"
    """`avian` matches the gene trees' lengths by rank to those of the paper's avian data."""
    clock: Clock = Clock()
    substitution: Substitution | None = None
    """Null draws each gene's GTR+gamma parameters as in A-200."""

    @property
    def sequence_model(self) -> Substitution:
        return self.substitution or Substitution()

    @property
    def has_published_alignments(self) -> bool:
        return bool(self.files and self.files.alignments)

    @property
    def recombines(self) -> bool:
        return not self.folders and self.recombination > 0

    @property
    def has_duplication_or_loss(self) -> bool:
        return not self.folders and bool(self.duplication_rate or self.loss_rate)
