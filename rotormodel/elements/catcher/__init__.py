"""The catcher bearing, and the magnetic bearings whose loss drops the rotor onto it."""
