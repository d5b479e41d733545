"""Trees as flat arrays, and edits on them."""
