"""Figures, drawn from the data of a result alone, so that a saved result plots without a new solve."""
