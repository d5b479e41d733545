"""From the user's gene trees to trees that can be counted, each leaf with its species."""

import re
from collections import defaultdict

import numpy as np

from localpp import leaf_names
from localpp.errors import counted, log
from localpp.genes import collapsed
from localpp.options import Options
from localpp.reading.load import TreeSource, check_trees, checked_field, load_unchecked
from localpp.reading.mapping import SampleMap
from localpp.reading.run_files import holds_replicates
from localpp.reading.strays import warn_about_species_tree
from localpp.supports import on_one_scale
from localpp.taxa import NameIndex, name_species
from localpp.trees.treeset import TreeSet, name_key
from localpp.weighting import uses_supports

# How MrBayes and BEAST name the steps of a chain.
_CHAIN_STEP = re.compile(r"(?:gen|rep)\.\d+|STATE_\d+")


def _warn_about_replicates(trees: TreeSet, steps: int) -> None:
    files = [name for _, name in trees.files if holds_replicates(name)]
    if steps > 1 or (files and len(trees) > len(trees.files)):
        where = files[0] if files else trees.files[0][1] if trees.files else "the input"
        log.warning(
            f"{where} looks like a posterior or bootstrap sample of one gene, yet each tree counts "
            "as a gene, which inflates support. Give one tree a gene, or say with -w how many "
            "trees each gene has"
        )


def _report(trees: TreeSet, species_names: list[str], repeats: float) -> None:
    genes, species = counted(len(trees), "gene"), len(set(map(name_key, species_names)))
    if repeats != 1:
        genes = f"{counted(len(trees), 'tree')} as {counted(round(len(trees) / repeats), 'gene')}"
    samples = f"{len(trees.taxa):,} samples of " if len(trees.taxa) > species else ""
    missing = 1 - np.count_nonzero(trees.nodes >= 0) / max(1, len(trees) * len(trees.taxa))
    share = "under 1%" if 0 < missing < 0.005 else f"{missing:.0%}"
    log.info(f"read {genes}, {samples}{species:,} species, {share} missing")


def _with_plain_names(
    trees: TreeSet, options: Options, reference: NameIndex | None
) -> tuple[TreeSet, SampleMap | None]:
    known = set(map(name_key, reference.names)) if reference else set()
    trees = leaf_names.without_reversed_marks(trees, known)
    if options.species_pattern is None:
        are_strangers = 2 * len(known.intersection(map(name_key, trees.taxa))) < len(trees.taxa)
        if options.samples is None and are_strangers and leaf_names.names_are_of_genes(trees):
            raise leaf_names.gene_ids_error(trees)
        return trees, options.samples
    species = leaf_names.species_by_pattern(trees, options.species_pattern)
    merged = leaf_names.by_species(trees, species)
    if merged is not None:
        return merged, options.samples
    if options.samples is not None:
        return leaf_names.renamed(trees, species), options.samples
    samples = defaultdict(list)
    for sample, name in zip(trees.taxa, species, strict=True):
        samples[name].append(sample)
    return trees, samples


def read_genes(
    source: TreeSource, options: Options, species_trees: TreeSet | None
) -> tuple[TreeSet, list[str]]:
    """The gene trees, and the species of each of their taxa."""
    needs_supports = options.collapse is not None or uses_supports(options.weight)
    field = checked_field(options.support_field)
    species_files = [name for _, name in species_trees.files] if species_trees else []
    trees, titles = load_unchecked(source, field if needs_supports else None, species_files)
    reference = NameIndex(species_trees.taxa) if species_trees else None
    trees, samples = _with_plain_names(trees, options, reference)
    if trees is not source:
        check_trees(trees)
    trees, species_names = name_species(trees, samples, reference)
    _report(trees, species_names, options.gene_repeats)
    if options.gene_repeats == 1:
        _warn_about_replicates(trees, sum(bool(_CHAIN_STEP.match(title)) for title in titles))
    if species_trees:
        warn_about_species_tree(trees, species_trees)
    if needs_supports:
        trees = on_one_scale(trees)
    return collapsed(trees, options.collapse, options.collapse_length), species_names
