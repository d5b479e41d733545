"""Notes on a config: settings that have no effect, and defaults that few would choose."""

from collections.abc import Iterator

from evaluation.settings.base import Section
from evaluation.settings.config import STAND_IN, Config
from evaluation.settings.experiment import Experiment
from evaluation.settings.external import unknown_placeholders
from evaluation.settings.methods import length_method
from evaluation.settings.model import Model, Substitution

# Why some keys would have no effect, with whether that is so, and the keys.
Reasons = dict[str, tuple[object, tuple[str, ...]]]

_OF_RANDOM_TREES = ("taxa", "height", "birth_rates", "extinction")
_OF_GENE_TREES = (
    "population_spread",
    "recombination",
    "individuals",
    "gene_flow",
    "duplication_rate",
    "loss_rate",
    "clock",
    "substitution_lengths",
)


def _notes(key: str, *sections: tuple[Section, Reasons]) -> Iterator[str]:
    """A setting that several sections share is noted only if it has an effect in none."""
    unused: dict[str, str] = {}
    used: set[str] = set()
    for section, reasons in sections:
        changed = set(section.model_dump(exclude_defaults=True))
        idle = {name: why for why, (is_so, names) in reasons.items() if is_so for name in names}
        unused |= {name: why for name, why in idle.items() if name in changed}
        used |= changed - idle.keys()
    for name, why in unused.items():
        if name not in used:
            yield f"`{key}.{name}` has no effect, since {why}"


def _of_model(model: Model, design: Experiment) -> Reasons:
    is_fixed, flow = model.species_tree == "model_tree", model.gene_flow
    has_sequences = any(treatment.has_sequences for treatment in design.gene_trees.values())
    is_still = not flow.transfers and not (flow.introgressions and flow.proportion)
    has_other_units = model.folders and model.length_units not in (None, "generations")
    return {
        "no gene trees come from sequences": (not has_sequences, ("substitution", "recombination")),
        "`substitution_lengths` is avian": (model.substitution_lengths != "clock", ("clock",)),
        "pulses need `introgressions` and `proportion`": (is_still, ("gene_flow",)),
        "the species tree is simulated": (not is_fixed and not model.folders, ("length_units",)),
        "the species tree is `model_tree`": (is_fixed, _OF_RANDOM_TREES),
        "the trees are read from `folders`": (model.folders, _OF_RANDOM_TREES + _OF_GENE_TREES),
        "the alignments are read": (model.has_published_alignments, ("substitution",)),
        "the lengths are not in generations": (has_other_units, ("population",)),
    }


def _of_sequences(given: Substitution) -> Reasons:
    return {"no species is biased": (not given.biased_species, ("biased_gc",))}


def _of_experiment(key: str, design: Experiment, config: Config) -> Iterator[str]:
    models = [condition.model for condition in design.all_conditions.values()]
    yield from _notes(f"{key}.model", *((model, _of_model(model, design)) for model in models))
    given = [model.sequence_model for model in models]
    yield from _notes(f"{key}.model.substitution", *((own, _of_sequences(own)) for own in given))
    has_backbone = any(map(config.gives_backbone_to, design.species_trees))
    designs = list(map(design.under, design.all_conditions))
    reasons: Reasons = {"no method takes one": (not has_backbone, ("backbone",))}
    yield from _notes(key, *((own, reasons) for own in designs))
    for name, treatment in design.gene_trees.items():
        reasons = {"they have no error": (treatment.error_model == "none", ("sites",))}
        entries = ((own.gene_trees[name], reasons) for own in designs)
        yield from _notes(f"{key}.gene_trees.{name}", *entries)
        first = [config.external[step] for step in treatment.alignment_steps[:1]]
        is_modelled = any(model.substitution or model.recombination for model in models)
        if (
            is_modelled
            and first
            and first[0].placeholders
            and "alignment" not in first[0].placeholders
        ):
            yield (
                f"`substitution` and `recombination` have no effect on `{key}.gene_trees.{name}`, "
                "since its first step makes sequences of its own"
            )
    may_have_paralogs = any(model.folders or model.duplication_rate for model in models)
    for name, scoring in design.scoring.items():
        simulates = length_method(scoring.length).simulates
        reasons = {
            "the support is no bootstrap": (not scoring.needs_bootstrap, ("resampling",)),
            "no length is calibrated": (not simulates, ("simulations",)),
            "no gene is duplicated": (not may_have_paralogs, ("copies",)),
        }
        yield from _notes(
            f"{key}.scoring.{name}", *((own.scoring[name], reasons) for own in designs)
        )


def _of_external(config: Config) -> Iterator[str]:
    treatments = [t for design in config.experiments.values() for t in design.gene_trees.values()]
    steps = {step for treatment in treatments for step in treatment.alignment_steps}
    called = {name for design in config.experiments.values() for name in design.external_methods}
    for name, external in config.external.items():
        if name not in called:
            yield f"`external.{name}` has no effect, since no experiment names it"
            continue
        for unknown in unknown_placeholders(external.command or ""):
            yield f"`external.{name}` is given {{{unknown}}} as it is, since that is no placeholder"
        scores = "species" in external.placeholders
        has_supports = scores or "alignment" in external.placeholders
        reasons: Reasons = {
            "it is given no {species} to score": (not scores, ("length_units",)),
            "only its topology is judged": (not has_supports, ("full_support", "support_field")),
            "it is given no {genes}": (not external.reads_gene_trees, ("needs",)),
            "a step that fails stops the run": (name in steps, ("may_fail",)),
            "it is a command": (external.command, ("takes",)),
        }
        yield from _notes(f"external.{name}", (external, reasons))


def unused_settings(config: Config, uses_model_tree: bool) -> Iterator[str]:
    if config.model_tree != STAND_IN and not uses_model_tree:
        yield (
            "`model_tree` has no effect, since no experiment uses it; to simulate on it, and not "
            "on random trees, give an experiment `model: {species_tree: model_tree}`"
        )
    yield from _of_external(config)
    for name, design in config.experiments.items():
        yield from _of_experiment(f"experiments.{name}", design, config)
    for name, data in config.real_data.items():
        reasons: Reasons = {
            "`sites` is not given": (not data.sites, ("shape", "protein", "simulations")),
            "it has no `bootstrap_trees`": (not data.bootstrap_trees, ("bootstrap_replicates",)),
        }
        yield from _notes(f"real_data.{name}", (data, reasons))


def unnamed_estimators(config: Config) -> Iterator[str]:
    for name, design in config.experiments.items():
        for kind, treatment in design.gene_trees.items():
            if treatment.has_sequences and "estimator" not in treatment.model_fields_set:
                yield (
                    f"`experiments.{name}.gene_trees.{kind}` names no `estimator`, and so gets "
                    "`nj`, neighbour joining. `estimator: likelihood` is closer to what studies use"
                )
