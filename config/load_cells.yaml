# One 60 cm tile on four load cells, from lines such as `1204000,8012,7990,8101,7954`.
# Without `zero`, a cell is zeroed at start-up, so the floor must be empty then.
version: 1
time_column: us
tiles:
  main:
    - {column: 1, x_m: 0.3, y_m: 0.3, gain_n: 0.05}
    - {column: 2, x_m: 0.3, y_m: -0.3, gain_n: 0.05}
    - {column: 3, x_m: -0.3, y_m: 0.3, gain_n: 0.05}
    - {column: 4, x_m: -0.3, y_m: -0.3, gain_n: 0.05}
