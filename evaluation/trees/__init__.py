"""A simulated tree, its splits and its distances from others."""
