"""Human movement awareness for ROS 2. docs/python.md lists the public names; the rest is private."""

__version__ = "0.1.0"
