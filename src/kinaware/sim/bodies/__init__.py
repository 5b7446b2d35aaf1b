"""Simulated people. They prove plumbing, and say nothing of accuracy."""
