"""The chance that an event starts a whirl, from many trials."""
