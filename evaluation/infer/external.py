"""A species tree from a user's own method."""

from evaluation.external.commands import run_external
from evaluation.external.inputs import Inputs
from evaluation.external.output import Output
from evaluation.infer.evidence import Evidence
from localpp import TreeSet


def species_tree(evidence: Evidence) -> TreeSet:
    assert evidence.external is not None
    species = evidence.species
    inputs = Inputs(
        evidence.external,
        evidence.genes,
        species,
        evidence.outgroup,
        evidence.alignments,
        evidence.backbone,
        evidence.identity.rng("supermatrix") if evidence.are_families else None,
    )
    return run_external(evidence.external, inputs.value_of, species, evidence.seed, Output.topology)
