"""Emulated Wii Remotes and Balance Boards."""
