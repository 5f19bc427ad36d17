"""`whirlmap bifurcation`."""
