# How likely each command is after each other: the paper's matrix A. Rows need not sum to one.
version: 1
after:
  come: {away: 0.5, fetch: 0.1, sit: 0.4}
  away: {come: 1}
  fetch: {come: 1}
  sit: {away: 0.3, fetch: 0.4, stand: 0.3}
  stand: {away: 0.3, fetch: 0.4, sit: 0.3}
