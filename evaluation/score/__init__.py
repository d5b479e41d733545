"""Per-branch records: support and length beside the truth."""
