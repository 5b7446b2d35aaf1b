"""Strides, unsteadiness and limping, from an accelerometer on each shoe."""
