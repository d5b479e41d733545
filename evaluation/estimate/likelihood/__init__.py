"""Maximum-likelihood gene trees for DNA without gaps. `search` is the way in."""
