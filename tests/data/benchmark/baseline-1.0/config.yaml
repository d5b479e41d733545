version: 1
run: stored
figures: false
experiments:
  e:
    replicates: 3
    genes: [12]
    model: {taxa: 7, height: 2.0e+5}
    species_trees: [quartet, njst]
real_data:
  untidy: {gene_trees: untidy/genes.tre, species_tree: untidy/species.tre, prune: true}
