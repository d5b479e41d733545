"""A species tree from a user's own command."""

from pathlib import Path

from evaluation.external.commands import run_external
from evaluation.infer.evidence import Evidence
from evaluation.trees.exchange import on_taxa
from localpp import TreeSet
from localpp.reading.load import load_trees


def species_tree(evidence: Evidence) -> TreeSet:
    def read(output: Path) -> TreeSet:
        return on_taxa(load_trees(output), evidence.species)

    assert evidence.external is not None
    return run_external(evidence.external, evidence.genes, evidence.species, evidence.seed, read)
