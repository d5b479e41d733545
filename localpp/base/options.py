"""The options of scoring, each declared once: its type, default, flags and meaning.

The command's flags, the signatures and docstrings of the API, and the benchmark's config are made
from `Options`. It imports nothing heavy, so that `localpp --help` is instant.
"""

import math
import os
from collections.abc import Iterable, Mapping, Sequence
from typing import Annotated, Any, Literal, NamedTuple, TypedDict, cast, get_args, get_origin

from localpp.base.errors import InputError
from localpp.base.parallel import thread_count

DataType = Literal["dna", "protein"]
LengthEstimate = Literal["map", "ml"]
LengthUnits = Literal["coalescent", "substitutions"]
Normalization = Literal["gene", "pooled", "wastral"]
# One number for all genes, a path, a number for each in order, or numbers by the genes' names.
PerGene = float | str | os.PathLike[str] | Iterable[float] | Mapping[str, float]
ProteinModel = Literal["LG", "JTT", "WAG"]
SampleMap = str | os.PathLike[str] | Mapping[str, Iterable[str]]
SupportRange = tuple[float, float]
Weight = Literal["none", "support", "length", "hybrid"]

DEFAULT_PRIOR_RATE = 0.5
SIMULATIONS = 4000  # the genes that a calibration simulates
FEWEST_SIMULATIONS, MOST_SIMULATIONS = 200, 1_000_000


class Option(NamedTuple):
    default: Any
    flags: str  # ASTRAL's, where it has the option; empty if the command derives it from another
    value_names: str  # as the command's help shows them
    meaning: str


class Options(TypedDict, total=False):
    """A caller gives any of them. `checked_options` adds the rest."""

    samples: Annotated[
        SampleMap | None,
        Option(
            None,
            "-a --namemapfile",
            "FILE",
            "samples of each species: 'species:a,b,c', 'species 3 a b c', two columns, "
            "or a table with the headings 'sample' and 'species'",
        ),
    ]
    species_pattern: Annotated[
        str | None,
        Option(
            None,
            "--species-pattern",
            "REGEX",
            "take the species from each leaf's name: '^(.+?)@' reads Homo@g12 as Homo",
        ),
    ]
    families: Annotated[
        bool,
        Option(
            False,
            "--families",
            "",
            "the trees are gene families, in which a species may have several copies",
        ),
    ]
    prune: Annotated[
        bool,
        Option(
            False,
            "--prune",
            "",
            "keep only the taxa that the gene trees and the species tree share",
        ),
    ]
    collapse: Annotated[
        float | None,
        Option(
            None,
            "--collapse",
            "SUPPORT",
            "contract branches with support below this, on the scale that the trees use",
        ),
    ]
    collapse_length: Annotated[
        float | None,
        Option(None, "--collapse-length", "LENGTH", "contract branches shorter than this"),
    ]
    support_field: Annotated[
        int | str | None,
        Option(
            None,
            "--support-field",
            "FIELD",
            "which support of a label such as 80.5/95, from 1 (default: the last), or a key",
        ),
    ]
    weight: Annotated[
        Weight,
        Option(
            "none",
            "--weight",
            "",
            "weight each quartet by its gene tree's supports, branch lengths, or both",
        ),
    ]
    support_range: Annotated[
        SupportRange | None,
        Option(
            None,
            "--support-range",
            "LOW HIGH",
            "the supports that get the weights 0 and 1 (default: 0 to 1, or 0 to 100)",
        ),
    ]
    gene_repeats: Annotated[
        float, Option(1, "-w --generepeat", "N", "the input holds this many trees for each gene")
    ]
    prior_rate: Annotated[
        float | Literal["auto"],
        Option(
            DEFAULT_PRIOR_RATE,
            "-c --lambda",
            "LAMBDA",
            "rate of the Yule prior (default 0.5), or 'auto' to estimate it",
        ),
    ]
    normalization: Annotated[
        Normalization,
        Option(
            "gene",
            "--normalization",
            "",
            "how quartets become genes: as in ASTRAL 5 (default), the paper, or wASTRAL",
        ),
    ]
    length_estimate: Annotated[
        LengthEstimate,
        Option(
            "map",
            "--length",
            "",
            "maximum a posteriori (default) or maximum likelihood branch lengths",
        ),
    ]
    outgroup: Annotated[
        str | Sequence[str], Option((), "--outgroup", "TAXON", "root on these taxa")
    ]
    per_gene: Annotated[
        bool, Option(False, "", "", "keep each gene's support for each topology of each branch")
    ]
    threads: Annotated[
        int | None, Option(None, "-T --threads", "N", "how many to use (default: all cores)")
    ]


_DECLARED = {name: get_args(hint) for name, hint in Options.__annotations__.items()}
TYPES: dict[str, Any] = {name: annotation for name, (annotation, _) in _DECLARED.items()}
OPTIONS: dict[str, Option] = {name: option for name, (_, option) in _DECLARED.items()}
DEFAULTS = cast(Options, {name: option.default for name, option in OPTIONS.items()})


def choices_of(name: str) -> tuple[str, ...]:
    """Empty unless the option is one of a few words."""
    return get_args(TYPES[name]) if get_origin(TYPES[name]) is Literal else ()


def check_prior_rate(prior_rate: float) -> None:
    if isinstance(prior_rate, str) or not 0 <= prior_rate <= 1e6:
        raise InputError(f"the prior's rate, lambda, must be from 0 to 1e6, not {prior_rate!r}")


def checked_options(given: Options) -> Options:
    """Every option, at its default unless it is given."""
    for name, value in given.items():
        if name not in OPTIONS:
            raise TypeError(f"unexpected keyword argument {name!r}")
        if (choices := choices_of(name)) and value not in choices:
            raise InputError(f"{name} must be one of {choices}, not {value!r}")
    options = DEFAULTS | given
    if options["prior_rate"] != "auto":
        check_prior_rate(options["prior_rate"])
    if not 1 <= (repeats := options["gene_repeats"]) < math.inf:
        raise InputError(f"the trees for each gene must be 1 or more, not {repeats}")
    if options["support_range"] is not None:
        low, high = options["support_range"]
        if not 0 <= low < high < math.inf:
            raise InputError(f"the support range must rise from 0 or more, not {low} to {high}")
    if options["families"] and options["weight"] != "none":
        raise InputError(
            "gene families cannot be weighted: many quartets count as one class, which has no "
            "one support or length. --collapse works with them"
        )
    thread_count(options["threads"])
    return options
