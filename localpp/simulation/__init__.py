"""Gene trees and sequences, from plain arguments and a random generator.

coalescent      gene trees within a species tree
gene_flow       where and when genes cross between species
locus_tree      the duplications and losses of a gene family
bounded         its gene tree, within those
gene_trees      as many of either kind as are wanted
recombination   the many trees along one locus
sequences       alignments on a gene tree
violations      the same with biased composition, shifting rates or fast flanks
damage          fragments and contamination
"""
