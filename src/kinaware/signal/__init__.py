"""Signal processing that knows nothing of any one task."""
