"""A camera that walking moves, and the datagrams that carry it to a VR program."""
