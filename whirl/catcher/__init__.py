"""Circular whirls of a rotor on its catcher bearings."""
