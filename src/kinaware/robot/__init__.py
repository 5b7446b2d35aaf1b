"""What the robot does about a command, and when it must stop."""
