"""The whirl map, which combines the polynomial, harmonic balance and simulation."""
