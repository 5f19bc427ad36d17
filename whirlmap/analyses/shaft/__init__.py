"""`whirlmap shaft`."""
