version: 1
run: stored
experiments:
  e:
    replicates: 3
    genes: [20]
    model: {taxa: 7, height: 5.0e+5, clock: {rate: 1.0e-7}}
    gene_trees:
      noisy: {error_model: perturb, c: 0.5}
    species_trees: ["true", njst]
    scoring:
      collapsed: {collapse: 50}
