"""`whirlmap map`."""
