"""Walking and running speed from accelerometers on the thighs."""
