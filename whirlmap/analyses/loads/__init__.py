"""`whirlmap loads`."""
