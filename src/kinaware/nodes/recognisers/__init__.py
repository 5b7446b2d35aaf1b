"""Nodes that turn sensor topics into event topics."""
