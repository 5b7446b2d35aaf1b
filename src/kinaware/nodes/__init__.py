"""The ROS 2 nodes: the only code that imports rclpy. table.txt lists the executables."""
