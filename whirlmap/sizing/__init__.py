"""Shaft strength and bearing life, from given loads or from those of a predicted motion."""
