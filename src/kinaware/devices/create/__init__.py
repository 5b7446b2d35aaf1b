"""The iRobot Create 1 and 2."""
