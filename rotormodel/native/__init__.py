"""Compiled code's foundations: numba's cache, LAPACK, vector registers and small dense algebra."""
