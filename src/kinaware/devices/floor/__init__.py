"""Floors of load cells."""
