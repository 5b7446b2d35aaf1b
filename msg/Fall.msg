# The wearer has fallen, or is upright again. The stamp is that of the impact, or of getting up.
std_msgs/Header header
bool got_up
float32 confidence    # 0 to 1; NaN with got_up
float32 impact_m_s2   # m/s^2; NaN with got_up
