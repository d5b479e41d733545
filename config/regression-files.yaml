# yaml-language-server: $schema=schema.json
# The part of the accuracy gate that needs the files of a checkout, and `localpp` on the path.
version: 1
run: regression-files
title: Accuracy gate, with files and commands
seed: 1
figures: false

external:
  command: &ours
    command: localpp infer -i {genes} -a {astral_mapping} -o {output} -s {seed}
    depends_on: [localpp]  # or an edit to the library would not run these again
  consensus:
    <<: *ours
    command: sh -c 'localpp infer -i "$0" --gene-only -r 5 | tail -n 2 | head -n 1' {genes}
  resampled:  # the gene trees serve as each gene's bootstrap trees
    <<: *ours
    command: >-
      sh -c 'yes "$0" | head -n 8 | localpp infer -i "$0" -b - -g -r 2 | head -n 1' {genes}
  posteriors:
    <<: *ours
    command: localpp score -i {genes} -q {species} -a {mapping} -t 2 -o {output}
  first-gene:
    command: head -n 1 {genes}
  fickle:  # fails on some replicates
    command: sh -c 'test $(($1 % 2)) = 0 && tail -n 1 "$0"' {genes} {seed}
    may_fail: true

experiments:
  published:  # rooted gene trees with supports, which no estimator gives
    model: {folders: tests/data/benchmark/rooted/*}
    genes: [11]
    scoring:
      collapsed: {collapse: 50}
      weighted: {weight: hybrid}

  simphy:  # several individuals of a species, and fewer genes than are asked for
    model: {folders: tests/data/benchmark/simphy/*, population: 100000}
    genes: [4]

  named:
    model:
      folders: tests/data/benchmark/simphy/*
      files: {species_tree: s_tree.trees, gene_trees: {loci: g_trees*.trees}}
      length_units: substitutions
    genes: [3]
    scoring:
      substitutions: {length: substitutions}

  commands:
    replicates: 2
    genes: [8]
    model: {taxa: 12, height: 3.0e+5}
    species_trees: [command, consensus, resampled]
    scoring:
      theirs: {support: posteriors}

  failing:
    replicates: 6
    genes: [5]
    model: {taxa: 12, height: 3.0e+5}
    species_trees: [first-gene, fickle]

  like:
    replicates: 2
    genes: [20]
    model:
      like:
        gene_trees: example/genes.tre
        species_tree: example/species.tre
        outgroup: Mus
        sites: 500
        simulations: 200
    gene_trees:
      nj: {error_model: sequences, estimator: nj}

real_data:
  example:
    paper_dataset: 1kp  # for the comparison's sums; these are not its data
    gene_trees: example/genes.tre
    bootstrap_trees: tests/data/benchmark/bootstraps
    outgroup: Mus
    sites: 170
    protein: true  # they are not, so that it does not fit
    simulations: 200
  untidy:  # a polytomy, a taxon too many, a tree too small, and supports on two scales
    gene_trees: tests/data/benchmark/untidy/genes.tre
    species_tree: tests/data/benchmark/untidy/species.tre
    prune: true
    collapse: 60
  misplaced:  # Gorilla and Pongo are swapped, so that a rival topology outvotes one branch
    gene_trees: example/genes.tre
    species_tree: tests/data/benchmark/misplaced.tre
    outgroup: Mus
    sites: 500
    shape: 1
    simulations: 200
