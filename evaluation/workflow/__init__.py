"""What Snakemake needs: tasks by wildcard, resources, fingerprints, the lock and progress."""
