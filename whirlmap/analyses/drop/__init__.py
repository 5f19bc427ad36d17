"""`whirlmap drop`."""
