"""`whirlmap bearings`."""
