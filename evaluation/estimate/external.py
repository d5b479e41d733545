"""Gene trees from a user's own method."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from evaluation.estimate.programs import shuffled_fasta, with_bootstrap
from evaluation.external.commands import run_external
from evaluation.external.output import Output
from evaluation.settings.external import External
from evaluation.settings.seeds import program_seed
from evaluation.settings.variants import Treatment
from evaluation.trees.arrays import Array
from localpp import Alignment
from localpp.trees.gene_tree import GeneTree


def _tree(alignment: Alignment, external: External, rng: np.random.Generator) -> GeneTree:
    seed, names = program_seed(rng), [f"s{row}" for row in range(len(alignment.taxa))]

    def write(placeholder: str, folder: Path) -> Path:
        (path := folder / f"{placeholder}.fasta").write_bytes(shuffled_fasta(alignment, rng))
        return path

    tree = GeneTree.of(run_external(external, write, names, seed, Output.with_supports), 0)
    return tree._replace(supports=100 * tree.supports)


def estimate(
    alignment: Alignment, treatment: Treatment, rng: np.random.Generator, external: External
) -> tuple[GeneTree, Array]:
    """It is called once more for each bootstrap replicate, on sites that are drawn here."""
    best, others = _tree(alignment, external, rng), []
    sites = alignment.sites
    for _ in range(treatment.bootstrap):
        drawn = replace(alignment, codes=alignment.codes[:, rng.integers(sites, size=sites)])
        others.append(_tree(drawn, external, rng))
    return with_bootstrap(best, others, rng)
