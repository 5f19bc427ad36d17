"""Finite-element shafts: the element, the mesh, its reduction, and the way back to the whole shaft."""
