"""The rub: a ring that the rotor may touch."""
