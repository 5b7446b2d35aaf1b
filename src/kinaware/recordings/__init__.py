"""Recordings, their labels and bags: in and out."""
