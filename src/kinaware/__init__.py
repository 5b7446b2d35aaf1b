"""Human movement awareness for ROS 2. Only the names in docs/python.md are public."""

__version__ = "0.1.0"
