"""Gene trees with their species, random edits, and the forms that other programs take."""
