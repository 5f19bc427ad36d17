"""Muszynska's fluid seal."""
