# A person's speed over the ground, 50 times a second. The stamp is the moment that it holds for.
std_msgs/Header header
float32 speed_m_s   # m/s, negative backward; exactly 0 at rest, and when a sensor has gone quiet
bool in_place       # it comes from walking in place
