"""The short journal bearing."""
