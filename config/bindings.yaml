# Which gesture starts which behaviour. docs/companion.md explains the keys.
# Spots are [x, y] in the odometry frame: the robot starts at [0, 0] and faces +x.
version: 1
gestures:
  come: {do: come, spot_m: [1.0, 0.0]}
  away: {do: away, spot_m: [0.0, 0.0]}
  fetch: {do: fetch, spot_m: [1.0, 1.0]}
  sit: {do: sit}
  stand: {do: stand, spot_m: [1.0, 0.0]}
