"""Rotors saved by ROSS, read without it."""
