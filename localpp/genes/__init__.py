"""Trees and taxa to `Genes`, which can be counted. Each module uses only those above it.

leaf_names   the species within a leaf's name
species      matching leaves to species
constraint   a tree that a search must agree with
lengths      whether they can be used
supports     their scale
collapsing   contracting weak branches
weights      how far each quartet is trusted
rooting      where a gene family's root is, and which nodes are duplications
families     rooted families as steps to count, and as single-copy pieces
gene_set     `Genes`
prepare      all of these in order: the way in
"""
