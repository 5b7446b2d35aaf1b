# A daily figure has stayed away from the person's own baseline.
std_msgs/Header header
string person
string figure      # speed_m_s (a loss only), stride_cv_pct, swing_asymmetry_pct or step_asymmetry_pct
string since       # the first such day, as 2026-03-01
uint32 days
float32 baseline   # in the unit of the figure: m/s or %
float32 recent     # the median of those days, in the same unit
