"""Other programs: finding them, timing them, and stopping them."""
