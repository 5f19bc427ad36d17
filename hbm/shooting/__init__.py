"""Orbits that repeat in some frame, solved by shooting where a series would need too many harmonics."""
