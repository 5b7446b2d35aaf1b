"""Potholes, bumps and roughness from a phone in a car, and the map that they add up to."""

from kinaware.road.events import RoadAnomaly, RoadSurface
from kinaware.road.recogniser import RoadRecogniser
from kinaware.road.settings import RoadSettings

__all__ = ["RoadAnomaly", "RoadRecogniser", "RoadSettings", "RoadSurface"]
