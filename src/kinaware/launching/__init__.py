"""Read the XML launch files without `ros2 launch`, which PyPI does not have."""
