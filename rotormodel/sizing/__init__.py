"""Formulas for the strength of a shaft and the life of a bearing."""
