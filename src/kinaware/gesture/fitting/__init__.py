"""Fit a classifier to examples. Nothing here is needed to run a model."""
