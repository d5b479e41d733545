# yaml-language-server: $schema=schema.json
# How well `localpp calibrate` corrects lengths and the asymmetry test. Each calibration is told
# the alignments, and estimates their gamma shapes itself.
version: 1
run: calibration
title: Correcting for gene tree error
seed: 2  # 1 was used in tuning
model_tree:  # the avian tree of Mirarab et al. (2014)
  url: https://raw.githubusercontent.com/smirarab/binning-extra-data/21175c31b856b02dbc620f0bf22d40580cd90153/main/simulation/avian-model-species.tre
  sha256: 7495e4ad8dc2e185b947d825b0d3998730c5963c17b384a8db9bc25a9c949cd5
  fallback: stand-in
figures: false

studies:
  calibrated_lengths: a200

experiments:
  a200:
    replicates: 6
    replicates_per_job: 3
    conditions:
      low: {height: 1.0e+7}
      med: {height: 2.0e+6}
      high: {height: 5.0e+5}
    gene_trees: &estimated
      estimated: {error_model: sequences, estimator: likelihood}
    scoring: &calibrated
      calibrated: {length: calibrated}

  gene_flow:
    replicates: 10
    genes: [500]
    model: {taxa: 50, gene_flow: {introgressions: 3, proportion: 0.3}}
    gene_trees: *estimated
    scoring: *calibrated

  avian:
    replicates: 3
    model:
      species_tree: model_tree
      substitution_lengths: avian
      substitution:
        frequencies: [0.2968, 0.2401, 0.2290, 0.2342]
        rates: [0.2235, 1, 0.1333, 0.2944, 1.0624, 0.1955]
        shape: 0.3702
        categories: 4
    gene_trees:
      1500bp: {error_model: sequences, estimator: likelihood, search: thorough, sites: 1500}
      500bp: {error_model: sequences, estimator: likelihood, search: thorough, sites: 500}
    scoring: *calibrated
