"""Input past these limits is refused before it can exhaust memory or overflow a count."""

# Twice the quartets of this many taxa is the largest count that a 64-bit integer holds.
MAX_TAXA = 100_000
MAX_COPIES = 100_000  # in one gene family
MAX_SPECIES_WITH_SUBSTITUTIONS = 5000  # their fit takes matrices of species by species
MAX_TREES = 1_000_000
MAX_NESTING = 200_000
MAX_TEXT_BYTES = 2 * 1024**3
MAX_ARCHIVE_DEPTH = 3
MAX_BRANCH_LENGTH = 1e12  # in any unit; the Earth is 4.5e9 years old
