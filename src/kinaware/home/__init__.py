"""What a carer is shown: how things stand now, and the history. It knows nothing of ROS."""
