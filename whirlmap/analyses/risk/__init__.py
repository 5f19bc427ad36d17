"""`whirlmap risk`: how often each event ends in a whirl."""
