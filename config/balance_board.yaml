# A Wii Balance Board: x forward, y left, from its middle. It reports calibrated kilograms.
version: 1
tiles:
  board:
    - {column: 1, x_m: 0.119, y_m: -0.2165, gain_n: 9.80665, zero: 0}   # right top
    - {column: 2, x_m: -0.119, y_m: -0.2165, gain_n: 9.80665, zero: 0}  # right bottom
    - {column: 3, x_m: 0.119, y_m: 0.2165, gain_n: 9.80665, zero: 0}    # left top
    - {column: 4, x_m: -0.119, y_m: 0.2165, gain_n: 9.80665, zero: 0}   # left bottom
