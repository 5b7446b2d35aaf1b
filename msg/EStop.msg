# The state of the e-stop, as the nodes that enforce it tell each other.
bool engaged
uint64 revision  # Rises with every change. The highest one holds.
