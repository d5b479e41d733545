"""From per-branch records to measures, verdicts and comparisons."""
