"""Maximum-likelihood trees for DNA and proteins. Each module uses only those above it.

vectors            several float32 at a time
states             a vector for each base or amino acid
topology           an unrooted tree that is cheap to rearrange
identical          identical sequences, which the fast search sets aside
start              the BIONJ tree that a search starts from
parsimony          the fewest changes on a tree
spectrum           eigenvectors and gamma categories
model              rate matrices for kernels, and a first model counted from those changes
partials           the memory of a search
pruning            the likelihoods of subtrees
branches           the likelihood along one branch
trials             the same for a rearrangement that is only being considered
interchange        NNI
regraft            SPR
fitting            the likeliest lengths and model
supports           SH-aLRT
fast, thorough     a gene's best tree
bootstrap          its bootstrap trees
supermatrix        the best tree for many genes joined together
neighbour_joining  a tree by distances alone
locus              the way in
checkpoint         finished loci, kept so that a stopped run can go on
"""
