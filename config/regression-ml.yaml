# yaml-language-server: $schema=schema.json
# The part of the accuracy gate that needs the extra `ml`. Alignments are long, so
# that no topology hangs on the rounding of one processor.
version: 1
run: regression-ml
title: Accuracy gate, with FastTree
seed: 1
figures: false

experiments:
  fasttree:
    replicates: 2
    genes: [4]
    model: {taxa: 8, height: 1.0e+6, clock: {rate: 1.0e-7, gene_shape: 20, branch_shape: 20}}
    gene_trees:
      fasttree: {error_model: sequences, estimator: fasttree, sites: 2000}
    species_trees: ["true", concatenation-fasttree]
    scoring:
      collapsed: {collapse: 50}
