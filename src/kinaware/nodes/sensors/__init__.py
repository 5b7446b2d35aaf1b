"""Nodes that publish what a device, or its emulator, measures."""
