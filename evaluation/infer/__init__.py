"""Species trees from gene trees or sequences."""
