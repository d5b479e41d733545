"""From files as users have them to flat arrays."""
