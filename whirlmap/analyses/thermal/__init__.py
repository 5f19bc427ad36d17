"""`whirlmap thermal`."""
