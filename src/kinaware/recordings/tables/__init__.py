"""Recordings in text and spreadsheets, ours and other programs'."""
