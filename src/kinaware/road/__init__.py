"""Potholes, bumps and roughness from a phone in a car, and the map that they add up to."""
