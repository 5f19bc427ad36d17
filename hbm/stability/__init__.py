"""The stability of a solution."""
