# yaml-language-server: $schema=schema.json
# The paper's two experiments by its own protocol, with the built-in likelihood estimator in the
# place of FastTree and RAxML. Nothing here is fitted to the paper's results.
version: 1
run: paper
title: The paper's A-200 and avian experiments
seed: 1
model_tree:  # the avian tree of Mirarab et al. (2014)
  url: https://raw.githubusercontent.com/smirarab/binning-extra-data/21175c31b856b02dbc620f0bf22d40580cd90153/main/simulation/avian-model-species.tre
  sha256: 7495e4ad8dc2e185b947d825b0d3998730c5963c17b384a8db9bc25a9c949cd5
  fallback: stand-in

experiments:
  a200:
    paper_dataset: a200
    replicates: 100
    replicates_per_job: 20
    genes: [50, 200, 1000]
    conditions:  # levels of incomplete lineage sorting
      low: {height: 1.0e+7}
      med: {height: 2.0e+6}
      high: {height: 5.0e+5}
    gene_trees:
      estimated:
        error_model: sequences
        estimator: likelihood
    species_trees: ["true", quartet, njst, concatenation]
    replicates_by_method: {concatenation: 20}

  avian:
    paper_dataset: avian
    replicates: 20
    replicates_per_job: 4
    genes: [1000]
    model:
      species_tree: model_tree
      substitution_lengths: avian
      substitution:
        frequencies: [0.2968, 0.2401, 0.2290, 0.2342]
        rates: [0.2235, 1, 0.1333, 0.2944, 1.0624, 0.1955]
        shape: 0.3702
        categories: 4
    gene_trees:
      1500bp: &estimated
        error_model: sequences
        estimator: likelihood
        search: thorough
        sites: 1500
        first_sites_of: 1500
        bootstrap: 50  # the paper has 200
      1000bp: {<<: *estimated, sites: 1000}
      500bp: {<<: *estimated, sites: 500}
      250bp: {<<: *estimated, sites: 250}
    species_trees: ["true", quartet]
    scoring:
      mlbs: {support: mlbs}
      mpest: {length: mpest}
    thresholds: [0.7, 0.95, 0.99]
