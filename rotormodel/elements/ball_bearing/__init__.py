"""The ball bearing, with a Hertz contact for each ball."""
