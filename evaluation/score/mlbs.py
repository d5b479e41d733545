"""Multi-locus bootstrap support: the share of bootstrap species trees that have a split."""

from evaluation.score.case import ScoredCase
from evaluation.trees.arrays import Array
from localpp.trees.splits import split_percentages, taxon_keys


def supports(case: ScoredCase) -> Array:
    replicate, labels = case.replicate, case.labels
    trees = replicate.archives.array(
        replicate.keys.bootstrap_species_trees(
            case.scoring.resampling, labels.gene_trees, labels.genes
        )
    )
    keys = taxon_keys(len(case.species_tree.taxa))
    percentages = split_percentages(case.candidates.ravel(), trees, keys)
    return percentages.reshape(case.candidates.shape) / 100
