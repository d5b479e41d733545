"""From gene trees that are ready to count to the table of a species tree's branches.

evidence        the frequencies and the prior, which most values follow from
notes           which branches need a word of caution
columns         every column of the table
table           the table itself, which every writer and figure reads
score, infer    filling it for a given tree, or for the best one found
substitutions   adding lengths in substitutions
"""
