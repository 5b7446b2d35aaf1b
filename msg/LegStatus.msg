# What the legs are doing, and how a calibration walk stands. Latched, and sent when it changes.
std_msgs/Header header
string activity      # forward, backward, sideways, in_place, still, other (no walk), or unknown
string calibration   # empty, or waiting (for the first step), walking, done or failed
float32 walked_m     # how far the calibration walk has come, by the model so far
string outcome       # for done and failed: what came of it, in words
