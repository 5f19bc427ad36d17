"""`whirlmap response`."""
