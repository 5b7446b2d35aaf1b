"""Wii Remotes and the Balance Board."""
