# yaml-language-server: $schema=schema.json
# The error models on the same true gene trees: those of A-200, with 51 taxa. Needs the extra `ml`.
version: 1
run: error-models
title: Four models of gene tree error
seed: 1

experiments:
  a200:
    replicates: 6
    replicates_per_job: 3
    genes: [30]
    model: {taxa: 50}
    conditions:
      low: {height: 1.0e+7}
      med: {height: 2.0e+6}
      high: {height: 5.0e+5}
    gene_trees:
      perturb: {error_model: perturb, c: {low: 0.19, med: 0.358, high: 0.549}}
      nj: {error_model: sequences, estimator: nj}
      likelihood: {error_model: sequences, estimator: likelihood}
      fasttree: {error_model: sequences, estimator: fasttree}
