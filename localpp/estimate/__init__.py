"""Maximum-likelihood gene trees for DNA without gaps. Each module uses only those above it.

vectors      eight float32 at a time
topology     an unrooted tree that is cheap to rearrange
patterns     an alignment without its repeats
start        the BIONJ tree that a search starts from
model        GTR with a rate for each site, and its estimate
pruning      the likelihoods of subtrees
branches     the likelihood along one branch
interchange  NNI, branch lengths and supports
regraft      SPR
search       the best tree and the bootstrap trees: the way in
fixed        the likelihood of a given tree, for comparison with other programs
"""
