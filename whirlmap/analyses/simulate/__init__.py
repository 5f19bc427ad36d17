"""`whirlmap simulate`."""
