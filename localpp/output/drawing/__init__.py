"""Pictures of a scored tree. No display is needed.

view     what the user asks to see
sketch   the tree as it will be drawn: rooted, ordered, named and folded
pages    a sketch cut at clades, so that each part fits a page
style    colours and type, and saving
marks    the labels and pies of branches
layout   where each node lies
key      the scale bar, and what a reader should know
tree     the figure itself
bars     the three topologies of single branches
viewer   one web page, to search and fold a large tree
"""
