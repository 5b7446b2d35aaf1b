"""Simulated bodies, and device emulators that speak the wire protocols."""
