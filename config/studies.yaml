# yaml-language-server: $schema=schema.json
# The questions that the paper leaves open. Species trees are those of A-200, with 51 taxa.
version: 1
run: studies
title: Open questions
seed: 1

studies:
  calibration: calibration
  prior: prior
  collapse: collapse
  weighting: weighting
  missing_data: missing_data
  gene_flow: gene_flow
  genes_needed: genes_needed
  paralogy: paralogy
  paralogy_calibration: paralogy

experiments:
  calibration:
    replicates: 60
    replicates_per_job: 60
    genes: [50, 200]
    model: {taxa: 50}
    conditions: &levels
      med: {height: 2.0e+6}
      high: {height: 5.0e+5}
    gene_trees:
      estimated: &estimated {error_model: sequences, estimator: likelihood}
    species_trees: ["true", quartet]

  prior:
    replicates: 100
    replicates_per_job: 100
    genes: [20, 200]
    model: {taxa: 50, height: null}
    conditions:  # a birth rate of 2.5e-6 is a lambda of 0.5
      yule-0.1: {birth_rates: [5.0e-7]}
      yule-0.5: {birth_rates: [2.5e-6]}
      yule-5: {birth_rates: [2.5e-5]}
      birth-death-0.5: {birth_rates: [2.5e-6], extinction: 0.8}
      birth-death-5: {birth_rates: [2.5e-5], extinction: 0.8}
    scoring:
      true-rate: {prior_rate: oracle}
      auto: {prior_rate: auto}

  collapse:  # by bootstrap support
    replicates: 20
    genes: [100]
    model: {taxa: 50}
    conditions: *levels
    gene_trees:
      estimated: {<<: *estimated, bootstrap: 20}
    scoring:
      gene-10: {collapse: 10}
      gene-20: {collapse: 20}
      gene-33: {collapse: 33}
      gene-50: {collapse: 50}
      gene-75: {collapse: 75}
      pooled-10: {collapse: 10, normalization: pooled}
      pooled-20: {collapse: 20, normalization: pooled}
      pooled-33: {collapse: 33, normalization: pooled}
      pooled-50: {collapse: 50, normalization: pooled}
      pooled-75: {collapse: 75, normalization: pooled}

  weighting:  # by the estimator's own supports
    replicates: 40
    replicates_per_job: 20
    genes: [200]
    model: {taxa: 50}
    conditions: *levels
    gene_trees:
      estimated: *estimated
    scoring:
      collapse-33: {collapse: 33}
      collapse-50: {collapse: 50}
      support: {weight: support}
      length: {weight: length, normalization: wastral}
      hybrid: {weight: hybrid, normalization: wastral}
      hybrid-gene: {weight: hybrid}

  missing_data:
    replicates: 100
    replicates_per_job: 100
    genes: [200]
    model: {taxa: 50}
    conditions:
      high: {height: 5.0e+5}
    gene_trees:
      random-25: {missing: {fraction: 0.25}}
      random-50: {missing: {fraction: 0.5}}
      random-75: {missing: {fraction: 0.75}}
      clade-25: {missing: {fraction: 0.25, pattern: clade}}
      clade-50: {missing: {fraction: 0.5, pattern: clade}}
      clade-75: {missing: {fraction: 0.75, pattern: clade}}
    scoring:
      pooled: {normalization: pooled}

  gene_flow:
    replicates: 25
    replicates_per_job: 25
    genes: [500]
    model: {taxa: 50}
    conditions:
      none: {}
      pulses-0.1: {gene_flow: {introgressions: 3, proportion: 0.1}}
      pulses-0.3: {gene_flow: {introgressions: 3, proportion: 0.3}}
      pulses-0.5: {gene_flow: {introgressions: 3, proportion: 0.5}}
      transfers-20: {gene_flow: {transfers: 20}}
    gene_trees:
      estimated: *estimated
    species_trees: [quartet]

  genes_needed:
    replicates: 30
    replicates_per_job: 30
    genes: [10, 30, 100, 300, 1000]
    model: {taxa: 50, height: 5.0e+5}
    gene_trees:
      estimated: *estimated

  paralogy:
    replicates: 40
    replicates_per_job: 20
    genes: [200]
    model: {taxa: 25, height: 1.0e+6}
    conditions:
      none: {}
      rare: {duplication_rate: 1.0e-7, loss_rate: 1.0e-7}
      common: {duplication_rate: 3.0e-7, loss_rate: 3.0e-7}
      hidden: {duplication_rate: 1.0e-6, loss_rate: 2.0e-6}  # losses make paralogs look like orthologs
    gene_trees:
      estimated: *estimated
    species_trees: ["true", quartet, quartet-single-copy]
    scoring:
      single-copy: {copies: single}
