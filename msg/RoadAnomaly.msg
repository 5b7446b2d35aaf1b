# A pothole or a bump, as one phone felt it at the stamp.
std_msgs/Header header
string phone
float32 severity_m_s2   # m/s^2, the size of the jolt
float64 latitude        # degrees; NaN without a good, fresh fix
float64 longitude       # degrees
