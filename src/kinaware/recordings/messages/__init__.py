"""Standard ROS messages as bytes, the same for a live topic and for a bag."""
