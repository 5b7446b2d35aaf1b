"""Hand gestures: spotting them in a stream, teaching them, and their context."""
