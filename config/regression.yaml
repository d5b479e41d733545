# yaml-language-server: $schema=schema.json
# The accuracy gate: a small seeded run through every way of scoring. `make regression` compares it
# with results/reference/regression/, and `make baseline` accepts a change.
version: 1
run: regression
title: Accuracy gate
seed: 1

experiments:
  yule:
    replicates: 4
    genes: [200]
    model: {taxa: 30}
    conditions:
      med: {height: 2.0e+6}
      high: {height: 5.0e+5}
    gene_trees:
      gappy: {error_model: perturb, c: 0.4, missing: {fraction: 0.3}}
    species_trees: ["true", quartet, njst]
    scoring:
      pooled: {normalization: pooled, collapse: 50}
      weighted: {weight: support, prior_rate: auto, length: ml}

  sequences:
    replicates: 2
    genes: [100]
    model:
      species_tree: model_tree
      clock: {rate: 1.0e-8, terminal_factor: 0.3}
    gene_trees:
      nj: {error_model: sequences, sites: 500, bootstrap: 10}
    scoring:
      mlbs: {support: mlbs}
      mpest: {length: mpest}
