"""A run's folder: its paths, tree files, records and stamps."""
