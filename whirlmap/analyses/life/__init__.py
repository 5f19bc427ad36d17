"""`whirlmap life`."""
