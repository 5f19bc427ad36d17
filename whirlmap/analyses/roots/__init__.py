"""`whirlmap roots`."""
