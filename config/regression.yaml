# yaml-language-server: $schema=schema.json
# The accuracy gate: a small seeded run through all that the suite computes.
# `make regression` compares it with results/reference/regression/; `make baseline` accepts it.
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

  estimators:
    replicates: 2
    genes: [15]
    model: {taxa: 12, height: 5.0e+5, clock: {rate: 1.0e-7}}
    gene_trees:
      fast: {error_model: sequences, estimator: likelihood}
      thorough:
        error_model: sequences
        estimator: likelihood
        search: thorough
        sites: 200
        first_sites_of: 300
        bootstrap: 5
    species_trees: ["true", quartet-hybrid]
    scoring:
      support: {weight: support}
      length: {weight: length}
      hybrid: {weight: hybrid, normalization: wastral}
      short: {collapse_length: 0.002}
      genes: {support: mlbs, resampling: genes_and_sites}

  simulators:
    replicates: 2
    genes: [30]
    model: {taxa: 12, height: 5.0e+5}
    conditions:
      birth-death: {height: null, extinction: 0.5, birth_rates: [1.0e-5]}
      gene-flow: {gene_flow: {introgressions: 2, proportion: 0.3, transfers: 1}}
      individuals: {individuals: 3}
      avian-lengths: {substitution_lengths: avian}
    gene_trees:
      clades: {error_model: perturb, c: 0.4, missing: {fraction: 0.3, pattern: clade}}
    species_trees: [quartet]
    scoring:
      oracle: {prior_rate: oracle}
