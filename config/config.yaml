# yaml-language-server: $schema=schema.json
# The quick run: every stage of paper.yaml, on a few replicates and fewer genes.
version: 1
run: quick
title: Quick run
seed: 1
model_tree: stand-in  # paper.yaml downloads the published avian tree

experiments:
  a200:
    paper_dataset: a200
    replicates: 2
    genes: [50, 200]
    conditions:  # levels of incomplete lineage sorting
      low: {height: 1.0e+7}
      med: {height: 2.0e+6}
      high: {height: 5.0e+5}
    gene_trees:
      estimated:
        error_model: sequences
        estimator: likelihood
    species_trees: ["true", quartet, njst]

  avian:
    paper_dataset: avian
    replicates: 2
    genes: [100]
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
        bootstrap: 10
      1000bp: {<<: *estimated, sites: 1000}
      500bp: {<<: *estimated, sites: 500}
      250bp: {<<: *estimated, sites: 250}
    species_trees: ["true", quartet]
    scoring:
      mlbs: {support: mlbs}
      mpest: {length: mpest}
    thresholds: [0.7, 0.95, 0.99]
