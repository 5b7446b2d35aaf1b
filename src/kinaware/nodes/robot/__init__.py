"""Nodes that drive a mobile base."""
