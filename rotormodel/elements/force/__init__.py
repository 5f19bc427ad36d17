"""A user's own force law."""
