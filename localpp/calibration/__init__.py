"""A simulation fitted to the user's gene trees, to undo what estimation did to them.

Each module uses only those above it.

templates  what is copied from each real gene: its taxa, rate, sites and gamma shape
shapes     an alignment's gamma shape
records    what alignments and logs say of each gene tree's locus
sources    each gene's sites and shape, from the user's numbers, files or folders
summary    the averages by which real and simulated gene trees are compared
model      the species tree's lengths and rates, and true gene trees drawn from them
imitation  simulated genes that went through estimation, as the real ones did
response   theory: how a branch's quartet share depends on its length and on error
effects    what estimation does to each branch, learnt from imitations
posterior  lengths and rates, given the real averages and those effects
rounds     simulating and inferring in turn
branches   what the fit says about each branch
checks     whether the imitation resembles the real gene trees
calibrate  each branch's calibrated values: the way in
"""
