"""`whirlmap margin`."""
