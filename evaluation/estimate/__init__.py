"""Gene trees with error: perturbed, or estimated from sequences."""
