"""The axes of variation, one table each: estimators, species tree methods, supports and lengths.

Settings, costs, task files and the report all read these tables, so a new method is one entry
here and one module; docs/architecture.md has an example. `function` is `module:name`, and is
imported only by the jobs that call it. Costs are core-seconds on an AMD EPYC (Zen 3).
"""

import pkgutil
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class Program:
    """Another program that a method runs."""

    name: str
    executables: tuple[str, ...]  # the first that is found, and that the processor can run
    remedy: str
    version_option: str
    needs_two_cores: tuple[str, ...] = ()  # executables that refuse to run on one


FASTTREE = Program(
    "fasttree",
    ("VeryFastTree", "veryfasttree", "FastTree", "fasttree"),
    "install FastTree, or localpp's extra `ml`",
    "-help",
)
RAXML = Program(
    "raxml",
    ("raxmlHPC-AVX2", "raxmlHPC-AVX", "raxmlHPC-SSE3", "raxmlHPC"),
    "install RAxML 8 (raxmlHPC), in a build that this processor can run",
    "-v",
    needs_two_cores=("raxmlHPC",),  # on Debian, a launcher of a threaded build
)
IQTREE = Program(
    "iqtree", ("iqtree3", "iqtree2", "iqtree"), "install IQ-TREE 2 or later", "--version"
)


@dataclass(frozen=True)
class Method:
    function: str
    program: Program | None = None
    arguments: Mapping[str, Any] = field(default_factory=dict)

    @property
    def module(self) -> str:
        return self.function.partition(":")[0]

    def __call__(self, *arguments: Any) -> Any:
        return pkgutil.resolve_name(self.function)(*arguments, **self.arguments)


@dataclass(frozen=True, kw_only=True)
class Estimator(Method):
    """(Alignment, Treatment, Generator) -> a GeneTree, and the nodes of its bootstrap trees."""

    label: str
    seconds_per_taxon: float  # for one tree of up to 1000 sites
    bootstrap_share: float | None  # of that, for each bootstrap tree; None if it makes none
    has_own_supports: bool = False
    takes_protein: bool = True
    thorough_factor: float | None = None  # what `search: thorough` costs; None if it has none


ESTIMATORS = {
    "likelihood": Estimator(
        "evaluation.estimate.built_in:estimate",
        label="maximum likelihood",
        seconds_per_taxon=3e-5,
        bootstrap_share=0.55,
        has_own_supports=True,
        thorough_factor=40,
    ),
    "nj": Estimator(
        "evaluation.estimate.built_in:estimate",
        arguments={"search": "nj"},
        label="neighbour joining",
        seconds_per_taxon=5e-5,
        bootstrap_share=0.04,
        takes_protein=False,
    ),
    "fasttree": Estimator(
        "evaluation.estimate.programs:fasttree",
        FASTTREE,
        label="FastTree",
        seconds_per_taxon=0.02,
        bootstrap_share=None,
        has_own_supports=True,
    ),
    "raxml": Estimator(
        "evaluation.estimate.programs:raxml",
        RAXML,
        label="RAxML",
        seconds_per_taxon=0.1,
        bootstrap_share=0.1,
    ),
    "iqtree": Estimator(
        "evaluation.estimate.programs:iqtree",
        IQTREE,
        label="IQ-TREE",
        seconds_per_taxon=0.1,
        bootstrap_share=0.5,
    ),
}
# Its needs are unknown; these are RAxML's. It is given its entry of `external` as well.
EXTERNAL_ESTIMATOR = Estimator(
    "evaluation.estimate.external:estimate",
    label="another program",
    seconds_per_taxon=0.1,
    bootstrap_share=1,
    has_own_supports=True,
)


@dataclass(frozen=True, kw_only=True)
class SpeciesTreeMethod(Method):
    """(Evidence) -> a TreeSet of one tree."""

    seconds_per_leaf: float  # of the gene trees; also for each site, if it reads sequences
    megabytes_per_leaf: float = 2e-4
    reads_sequences: bool = False
    needs_supports: bool = False
    needs_lengths: bool = False
    takes_families: bool = True
    takes_backbone: bool = False
    in_paper: str = ""  # its name there, if the paper sets its trees beside ASTRAL's

    @property
    def reads_gene_trees(self) -> bool:
        return not self.reads_sequences


SPECIES_TREE_METHODS = {
    "quartet": SpeciesTreeMethod("evaluation.infer.quartet:species_tree", seconds_per_leaf=2e-5),
    **{
        f"quartet-{weight}": SpeciesTreeMethod(
            "evaluation.infer.quartet:species_tree",
            arguments={"weight": weight},
            seconds_per_leaf=1e-4,
            needs_supports=weight != "length",
            needs_lengths=weight != "support",
            takes_families=False,
        )
        for weight in ("support", "length", "hybrid")
    },
    "quartet-single-copy": SpeciesTreeMethod(
        "evaluation.infer.quartet:from_single_copy_genes", seconds_per_leaf=2e-5
    ),
    "quartet-backbone": SpeciesTreeMethod(
        "evaluation.infer.quartet:species_tree", seconds_per_leaf=5e-5, takes_backbone=True
    ),
    "njst": SpeciesTreeMethod(
        "evaluation.infer.quartet:species_tree",
        arguments={"search": "njst"},
        seconds_per_leaf=2e-6,
        in_paper="NJst",
    ),
    "concatenation": SpeciesTreeMethod(
        "evaluation.infer.concatenation:species_tree",
        seconds_per_leaf=5e-8,
        megabytes_per_leaf=5e-6,
        reads_sequences=True,
        takes_families=False,
        in_paper="concatenation",
    ),
    "concatenation-fasttree": SpeciesTreeMethod(
        "evaluation.infer.concatenation:by_fasttree",
        FASTTREE,
        in_paper="concatenation",
        seconds_per_leaf=2e-5,
        megabytes_per_leaf=2.5e-5,
        reads_sequences=True,
        takes_families=False,
    ),
}
# Another program's needs are unknown; these are ASTRAL's.
EXTERNAL_SPECIES_TREE = SpeciesTreeMethod(
    "evaluation.infer.external:species_tree", seconds_per_leaf=2e-3, megabytes_per_leaf=2e-2
)


@dataclass(frozen=True, kw_only=True)
class Support(Method):
    """(ScoredCase) -> for each branch, the supports of its three topologies, from 0 to 1."""

    label: str
    needs_bootstrap: bool = False


SUPPORTS = {
    "posterior": Support("evaluation.score.posterior:supports", label="Local posterior"),
    "mlbs": Support(
        "evaluation.score.mlbs:supports", label="Multi-locus bootstrap", needs_bootstrap=True
    ),
}
EXTERNAL_SUPPORT = Support("evaluation.score.external:supports", label="Another program")


@dataclass(frozen=True, kw_only=True)
class LengthMethod(Method):
    """(ScoredCase) -> each branch's length, and its interval's two ends."""

    label: str
    needs_true_tree: bool = False
    takes_individuals: bool = True
    takes_families: bool = True
    in_substitutions: bool = False  # and not in coalescent units
    simulates: bool = False  # so it needs true gene trees, or ones that came from sequences


LENGTH_METHODS = {
    "map": LengthMethod(
        "evaluation.score.posterior:lengths", arguments={"estimate": "map"}, label="localpp"
    ),
    "ml": LengthMethod(
        "evaluation.score.posterior:lengths", arguments={"estimate": "ml"}, label="localpp, ML"
    ),
    "calibrated": LengthMethod(
        "evaluation.score.calibrated:lengths",
        label="localpp, calibrated",
        simulates=True,
        takes_families=False,
    ),
    "substitutions": LengthMethod(
        "evaluation.score.substitutions:lengths",
        label="localpp, in substitutions",
        needs_true_tree=True,
        in_substitutions=True,
    ),
    "mpest": LengthMethod(
        "evaluation.score.mpest:lengths",
        label="MP-EST",
        needs_true_tree=True,
        takes_individuals=False,
        takes_families=False,
    ),
}
EXTERNAL_LENGTHS = LengthMethod("evaluation.score.external:lengths", label="Another program")


def estimator_method(name: str) -> Estimator:
    """Here and below, a name that the table lacks is an entry of the config's `external`."""
    return ESTIMATORS.get(name, EXTERNAL_ESTIMATOR)


def length_method(name: str) -> LengthMethod:
    return LENGTH_METHODS.get(name, EXTERNAL_LENGTHS)


def species_tree_method(name: str) -> SpeciesTreeMethod:
    return SPECIES_TREE_METHODS.get(name, EXTERNAL_SPECIES_TREE)


def support_method(name: str) -> Support:
    return SUPPORTS.get(name, EXTERNAL_SUPPORT)
