# yaml-language-server: $schema=schema.json
# The accuracy gate: a small seeded run through all that the suite computes.
# `make regression` compares it with results/reference/regression/; `make baseline` accepts it.
version: 1
run: regression
title: Accuracy gate
seed: 1
figures: false

studies:
  genes_needed: yule

experiments:
  yule:
    paper_dataset: a200
    replicates: 6
    genes: [50, 200]
    model: {taxa: 30}
    conditions:
      med: {height: 2.0e+6}
      high: {height: 5.0e+5}
    gene_trees:
      noisy: {error_model: perturb, c: 0.4}
      gappy: {error_model: perturb, c: 0.4, missing: {fraction: 0.3}}
    species_trees: ["true", quartet, njst]
    scoring:
      pooled: {normalization: pooled, collapse: 50}
      weighted: {weight: support, prior_rate: auto, length: ml}

  avian:
    paper_dataset: avian
    replicates: 2
    genes: [1000]
    model: {species_tree: model_tree, substitution_lengths: avian}
    gene_trees:
      500bp: {error_model: perturb, c: 0.4, sites: 500}
    species_trees: ["true", quartet]
    scoring:
      mpest: {length: mpest}
    thresholds: [0.7, 0.95]

  sequences:
    paper_dataset: avian
    replicates: 2
    genes: [100]
    model:
      species_tree: model_tree
      clock: {rate: 1.0e-8, terminal_factor: 0.3}
      substitution: {frequencies: [3, 2, 2, 3], rates: [1, 4, 1, 1, 5, 1], shape: 0.4, categories: 4}
    gene_trees:
      nj: {error_model: sequences, estimator: nj, sites: 500, bootstrap: 10}
    scoring:
      mlbs: {support: mlbs}
      mpest: {length: mpest}

  estimators:
    replicates: 2
    genes: [15]
    model: {taxa: 20, height: 5.0e+5, clock: {rate: 1.0e-7}}
    gene_trees:
      fast: {error_model: sequences, estimator: likelihood}
      thorough:
        error_model: sequences
        estimator: likelihood
        search: thorough
        sites: 200
        first_sites_of: 300
        bootstrap: 5
      gappy: {error_model: sequences, estimator: likelihood, sites: 100, missing: {fraction: 0.2}}
      short: {error_model: sequences, estimator: likelihood, sites: 1}
    species_trees: ["true", concatenation]
    scoring:  # nothing that would see the last digits of a float32
      collapsed: {collapse: 33}
      short: {collapse_length: 0.002}
      genes: {support: mlbs, resampling: genes_and_sites}

  violations:  # of the models of populations and sequences, with the estimator's own supports
    replicates: 1
    genes: [10]
    model: {taxa: 12, height: 5.0e+5, clock: {rate: 1.0e-7}}
    conditions:
      dna: {population_spread: 0.5, substitution: {biased_species: 0.25}}
      protein: {substitution: {alphabet: protein}}
    gene_trees:
      damaged:
        error_model: sequences
        estimator: likelihood
        search: thorough
        sites: 150
        fragments: 0.4
        contamination: 0.05
    scoring:
      collapsed: {collapse: 80}

  weights:
    replicates: 3
    genes: [12]
    model: {taxa: 20, height: 5.0e+5, clock: {rate: 1.0e-7}}
    gene_trees:
      nj: {error_model: sequences, estimator: nj, sites: 300, bootstrap: 10}
    species_trees: [quartet-support, quartet-length, quartet-hybrid]
    scoring:
      length: {weight: length}
      hybrid: {weight: hybrid, normalization: wastral}

  large:  # the search takes other paths with this many species
    replicates: 1
    genes: [10]
    model: {taxa: 405, height: 1.0e+7}
    species_trees: [quartet]

  simulators:
    replicates: 2
    genes: [30]
    model: {taxa: 12, height: 5.0e+5}
    conditions:
      birth-death: {height: null, extinction: 0.5, birth_rates: [1.0e-5], individuals: 3}
      gene-flow:
        gene_flow: {introgressions: 2, proportion: 0.3, transfers: 1}
        substitution_lengths: avian
    gene_trees:
      clades: {error_model: perturb, c: 0.4, missing: {fraction: 0.3, pattern: clade}}
    species_trees: [quartet]
    scoring:
      oracle: {prior_rate: oracle}

  families:
    replicates: 2
    genes: [25]
    model: {taxa: 12, height: 5.0e+5, duplication_rate: 1.0e-6, loss_rate: 1.0e-6}
    gene_trees:
      noisy: {error_model: perturb, c: 0.4}
    species_trees: ["true", quartet, quartet-single-copy, quartet-backbone, njst]
    scoring:
      collapsed: {collapse: 50, normalization: pooled}
      single-copy: {copies: single}
      substitutions: {length: substitutions}

  backbones:  # on genes so few that they reject the backbone
    replicates: 3
    genes: [6]
    model: {taxa: 20, height: 2.0e+5}
    gene_trees:
      gappy: {missing: {fraction: 0.2}}
    species_trees: ["true", quartet-backbone]
    scoring:
      substitutions: {length: substitutions}

  calibrated:
    replicates: 1
    genes: [60]
    model: {taxa: 10, height: 1.0e+6, clock: {rate: 5.0e-8}}
    gene_trees:
      fast: {error_model: sequences, estimator: likelihood, sites: 200, missing: {fraction: 0.1}}
    scoring:
      calibrated: {length: calibrated, simulations: 300}
