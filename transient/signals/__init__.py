"""Signal analysis of what a run records."""
