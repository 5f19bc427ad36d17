"""Nonlinear elements, a folder for each: its table in the model file, its `Element` and its force law."""
