# Three seconds of road around the stamp.
std_msgs/Header header
string phone
float32 roughness_m_s2   # m/s^2, the vertical RMS that it would give at 50 km/h
float32 speed_m_s        # m/s; NaN if unknown
float64 latitude         # degrees; NaN without a good, fresh fix
float64 longitude        # degrees
