"""Each gene's alignment: its length, its substitution model and its random stream."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

import localpp
from evaluation.settings.experiment import TRUE
from evaluation.settings.external import External
from evaluation.settings.model import Model, Substitution
from evaluation.settings.seeds import Identity
from evaluation.settings.variants import Treatment
from evaluation.simulate.biased import biased_species
from evaluation.simulate.replicate import local_trees
from evaluation.simulate.steps import after_steps
from evaluation.storage.alignments import PackedAlignments
from evaluation.storage.replicate import StoredReplicate
from evaluation.trees.arrays import Array
from evaluation.trees.genes import Genes
from localpp import Alignment, Alignments, InputError, LocalTrees, SubstitutionModel, TreeSet
from localpp.calibration.model import shape_or_usual
from localpp.trees.edit import keep_taxa
from localpp.trees.gene_tree import GeneTree

_LEAST_SHAPE = 0.1


def site_counts(
    sites: int | None, genes: int, identity: Identity, copied: Array | None = None
) -> Array:
    """`copied` has the sites and shape of the user's gene that each gene is like."""
    if sites is not None:
        return np.full(genes, sites)
    if copied is not None:
        return np.rint(copied[:genes, 0]).astype(np.int64)
    rng = identity.rng("sites")
    drawn = rng.lognormal(rng.uniform(5.7, 7.3), rng.uniform(0, 0.3), genes)
    return np.rint(drawn).astype(np.int64)


def substitution_model(given: Substitution | None, rng: np.random.Generator) -> SubstitutionModel:
    """Those of one gene's parameters that are not given are drawn as in A-200."""
    given = given or Substitution()
    if given.frequencies and given.rates and given.shape:
        return SubstitutionModel(given.frequencies, given.rates, given.shape, given.categories)
    frequencies, rates = rng.dirichlet([36, 26, 28, 32]), rng.dirichlet([5, 15, 3, 6, 16, 5])
    # An exponential that is redrawn below a bound is the same exponential, shifted.
    shape = given.shape or _LEAST_SHAPE + rng.exponential(1 / 1.2)
    if given.alphabet == "protein":
        return SubstitutionModel.protein(given.protein_model, shape, given.categories)
    return SubstitutionModel(
        given.frequencies or frequencies.tolist(),
        given.rates or rates.tolist(),
        shape,
        given.categories,
    )


def _violations(
    given: Substitution, identity: Identity, replicate: StoredReplicate | None
) -> dict[str, Any]:
    """As keywords of `simulate_alignments`."""
    keywords = given.model_dump(include={"flank_factor", "rate_shifts", "biased_gc"})
    if not given.biased_species:
        return keywords
    assert replicate is not None
    biased = biased_species(replicate.species_tree, given.biased_species, identity)
    return keywords | {"biased_species": biased}


def _local_trees(
    replicate: StoredReplicate, model: Model, identity: Identity
) -> Callable[[int], LocalTrees]:
    """By gene. They are drawn again, since thousands of trees for each would fill a disk."""
    keys, archives = replicate.keys, replicate.archives
    tree, sites = archives.trees(keys.recombining_tree), archives.array(keys.recombining_sites)
    true = archives.trees(keys.gene_trees(TRUE))

    def drawn(gene: int) -> LocalTrees:
        local = local_trees(tree, model, int(sites[gene]), identity, gene)
        if not np.array_equal(local.middle.nodes, GeneTree.of(true, gene).nodes):
            raise InputError(
                f"replicate {identity.replicate}, gene {gene + 1}: msprime now draws other trees "
                "than it did for the true ones. If it was upgraded, run again with --forceall"
            )
        return local

    return drawn


def _samples(genes: TreeSet, replicate: StoredReplicate | None) -> dict[str, list[str]] | None:
    if replicate is None:
        return None
    return Genes(genes, replicate.species_of_leaves).samples(replicate.species_tree.taxa)


def _simulated(
    genes: TreeSet,
    chosen: range,
    model: Model,
    sites: int | None,
    identity: Identity,
    replicate: StoredReplicate | None,
) -> Alignments:
    given, copied = model.sequence_model, replicate.sites_and_shapes if replicate else None
    counts = site_counts(sites, len(genes), identity, copied)[chosen]
    rngs, models = [identity.rng("sequences", gene) for gene in chosen], []
    for gene, rng in zip(chosen, rngs, strict=True):
        models.append(substitution_model(given, rng))
        if copied is not None and not given.shape:
            models[-1] = models[-1]._replace(shape=shape_or_usual(copied[gene, 1], rng))
    trees = genes.take(chosen)
    trees = replace(trees, lengths=np.nan_to_num(trees.lengths))  # published ones may lack a few
    keywords = _violations(given, identity, replicate)
    keywords["samples"] = _samples(genes, replicate)
    if not model.recombines:
        return localpp.simulate_alignments(trees, counts, model=models, seed=rngs, **keywords)
    assert replicate is not None
    local_trees_of = _local_trees(replicate, model, identity)

    def recombined(position: int) -> Alignment:
        local, own = local_trees_of(chosen[position]), slice(position, position + 1)
        (complete,) = localpp.simulate_alignments(
            local, counts[own], model=models[own], seed=rngs[own], **keywords
        )
        return replace(complete.take(GeneTree.of(trees, position).taxa), name=trees.names[position])

    return Alignments(trees.names, recombined)


def _published(genes: TreeSet, chosen: range, replicate: StoredReplicate) -> Alignments:
    """Without the taxa that `genes` have lost."""
    key = replicate.keys.published_alignments
    whole = PackedAlignments.stored(replicate.archives, key, genes.taxa).unpacked(chosen)

    def present(position: int) -> Alignment:
        alignment, taxa = whole[position], GeneTree.of(genes, chosen[position]).taxa
        return alignment.take([alignment.taxa.index(genes.taxa[taxon]) for taxon in taxa])

    return Alignments(whole.names, present)


def _true_tree(replicate: StoredReplicate, gene: int, taxa: Sequence[str]) -> TreeSet | None:
    if (true := replicate.trees(replicate.keys.gene_trees(TRUE))) is None:
        return None
    return keep_taxa(true.take([gene]), np.isin(true.taxa, taxa))


def alignments(
    genes: TreeSet,
    chosen: range,
    model: Model,
    treatment: Treatment,
    identity: Identity,
    replicate: StoredReplicate | None = None,
    steps: Sequence[External] = (),
) -> Alignments:
    """The same for every estimator, so that they are compared on the same sequences.

    They are simulated or read, cut to their sites, passed through the `steps`, and then damaged.
    The paper's models need only the gene trees, and no `replicate`.
    """
    if replicate and model.has_published_alignments:
        whole = _published(genes, chosen, replicate)
    else:
        sites = treatment.first_sites_of or treatment.sites
        whole = _simulated(genes, chosen, model, sites, identity, replicate)

    def made(position: int) -> Alignment:
        alignment, gene = whole[position], chosen[position]
        codes = np.ascontiguousarray(alignment.codes[:, : treatment.sites])
        alignment = replace(alignment, codes=codes).with_data()
        if not steps:
            return alignment
        assert replicate is not None
        tree, rng = _true_tree(replicate, gene, alignment.taxa), identity.rng("steps", gene)
        try:
            return after_steps(alignment, tree, steps, rng)
        except InputError as error:
            raise InputError(f"replicate {identity.replicate}, gene {gene + 1}: {error}") from None

    found = Alignments(whole.names, made)
    if not treatment.fragments and not treatment.contamination:
        return found
    return localpp.simulate_damage(
        found,
        fragments=treatment.fragments,
        contamination=treatment.contamination,
        samples=_samples(genes, replicate),
        seed=[identity.rng("damage", gene) for gene in chosen],
    )
