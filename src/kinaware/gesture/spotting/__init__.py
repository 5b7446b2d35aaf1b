"""Where in a stream a gesture may be, and which one it is."""
