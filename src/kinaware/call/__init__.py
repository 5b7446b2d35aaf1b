"""The call: a sound that the user taught, such as the name of the robot."""
