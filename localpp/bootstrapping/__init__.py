"""Multi-locus bootstrapping (Seo 2008), as ASTRAL does it."""
