# yaml-language-server: $schema=schema.json
# The three error models on the same true gene trees of A-200. Needs the extra `ml`.
version: 1
run: error-models
title: Three models of gene tree error
seed: 1

experiments:
  a200:
    replicates: 6
    replicates_per_job: 1
    genes: [50]
    conditions:
      low: {height: 1.0e+7}
      med: {height: 2.0e+6}
      high: {height: 5.0e+5}
    gene_trees:
      perturb: {error_model: perturb, c: {low: 0.19, med: 0.358, high: 0.549}}
      nj: {error_model: sequences, estimator: nj}
      fasttree: {error_model: sequences, estimator: fasttree}
