"""Alignments, and the logs of the programs that were run on them.

rows        named rows of letters, as a file has them
nexus       the matrices and charsets of NEXUS
formats     FASTA, PHYLIP, CLUSTAL and ipyrad's loci, and telling them apart
partitions  from a partition file or charsets to loci
letters     DNA or protein, by the evidence of the letters
names       the names of loci and of sequences
store       a temporary file that holds the loci, so that memory need not
found       every alignment of a source, before any is chosen
same_locus  whether two alignments are of one locus, by what they hold
once        making sure that no locus counts twice
load        `read_alignments`: the way in
run_logs    sites and gamma shapes in the logs of IQ-TREE and RAxML
"""
