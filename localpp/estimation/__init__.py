"""Maximum-likelihood trees for DNA. Each module uses only those above it.

vectors      eight float32 at a time
topology     an unrooted tree that is cheap to rearrange
identical    identical sequences, which a search sets aside
start        the BIONJ tree that a search starts from
parsimony    the fewest changes on a tree
model        GTR and the rates of sites, counted from those changes
partials     the memory of a search
pruning      the likelihoods of subtrees
branches     the likelihood along one branch
interchange  NNI, branch lengths and supports
regraft      SPR
search       a gene's best tree: the way in
bootstrap    its bootstrap trees
supermatrix  the best tree for many genes joined together
fixed        the likelihood of a given tree, for comparison with other programs
"""
