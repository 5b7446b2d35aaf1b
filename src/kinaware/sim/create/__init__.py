"""An emulated iRobot Create."""
