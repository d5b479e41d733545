"""From quartet frequencies to posteriors, lengths and tests."""
