"""`whirlmap screen`."""
