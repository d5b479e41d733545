"""Species trees, gene trees and sequences, from plain arguments and a random generator.

species      Yule and birth-death trees
coalescent   gene trees within a species tree
gene_flow    where and when genes cross between species
locus_tree   the duplications and losses of a gene family
bounded      its gene tree, within those
sequences    GTR+gamma alignments on a gene tree
"""
