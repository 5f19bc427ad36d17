"""Force laws: one file for each, compiled, with its analytic derivative."""
