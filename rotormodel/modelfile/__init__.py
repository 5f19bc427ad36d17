"""The model file: its units, its tables, and reading and writing it."""
