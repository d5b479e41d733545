"""Choosing among a folder's files, so that each locus counts once.

run_files     the tree of each locus, by the names that gene tree programs give their files
not_genes     species trees, and copies of other files
file_groups   paths that share a pattern
same_locus    whether trees are of one locus, by what they hold
choice        one group of files, where several hold the same loci
"""
