"""Nodes that keep events in a database."""
