"""A run's folder: its paths, tree files, and the records of its results and its jobs."""
