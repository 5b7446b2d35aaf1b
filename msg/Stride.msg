# One stride of one foot. The stamp is that of the newest sample that the decision needed.
# Its length and speed are in a StrideSpeed.
std_msgs/Header header
string side                       # left or right
builtin_interfaces/Time start     # heel strike
builtin_interfaces/Time end       # the next heel strike
float32 stride_s                  # s
float32 stance_s                  # s until toe-off; NaN in a run, and with the paper's method
float32 swing_s                   # s from toe-off
