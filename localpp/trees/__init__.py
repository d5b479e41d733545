"""Trees as flat arrays: edits on them, their branches, splits and distances."""
