"""What every node is built on, and the processes that run nodes."""
