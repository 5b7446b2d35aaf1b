# From a fall node to the care node, once a second and at every event. CareReceipt answers it.
string node            # the fall node's full name
string topic           # the full name of its sensor's topic
string problem         # why a sensor that sends data is of no use; empty otherwise
float64 judged_t       # s, the stamp of the newest sample that was judged; NaN before the first
bool wants_samples     # it has started or was stalled, and may have missed some
FallReport[] reports   # oldest first
string kept_alerts     # as in the last CareReceipt
