"""`whirlmap modes`."""
