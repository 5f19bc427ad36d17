"""`whirlmap validate`."""
