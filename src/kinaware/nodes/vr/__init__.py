"""Nodes that move a VR camera and send it to a VR program."""
