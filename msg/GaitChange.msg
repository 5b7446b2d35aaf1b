# A daily figure has stayed away from the person's own baseline.
std_msgs/Header header
string person
string figure      # stride_cv_pct, swing_asymmetry_pct or step_asymmetry_pct
string since       # the first such day, as 2026-03-01
uint32 days
float32 baseline   # %
float32 recent     # %, median of those days
