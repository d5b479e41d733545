"""The gene families that a study of orthologs would keep."""

from dataclasses import replace

import numpy as np

from localpp.genes.gene_set import Genes
from localpp.reading.trees.repeats import repeated_leaves
from localpp.trees.edit import leaf_counts


def single_copy_genes(genes: Genes) -> Genes:
    """Those with four or more species, none of which has two copies. There may be none."""
    trees = genes.trees
    is_single = repeated_leaves(replace(trees, nodes=trees.recoded(genes.species))) < 0
    has_quartet = leaf_counts(trees.nodes, trees.offsets) >= 4
    return genes._replace(trees=trees.take(np.flatnonzero(is_single & has_quartet)))
