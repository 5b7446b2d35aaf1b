# How a phone is travelling, once a second. The stamp is the end of the samples that were judged.
std_msgs/Header header
string phone
string label              # one of modes
string[] modes            # static, walking, jogging, bicycling, driving
float32[] probabilities   # one for each of modes
bool stationary           # at rest for the last second: fit for a zero-velocity update
uint32 steps              # since the phone's stream began; counted only on foot
float64 latitude          # degrees; NaN without a good, fresh fix
float64 longitude         # degrees
