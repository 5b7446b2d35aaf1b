"""The web page and its server. It knows nothing of ROS: a node feeds it."""
