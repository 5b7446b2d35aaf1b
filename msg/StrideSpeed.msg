# How far and how fast one foot went in one stride. It follows the Stride with the same side and
# start. Length and speed are NaN without a working gyroscope.
std_msgs/Header header
string side                       # left or right
builtin_interfaces/Time start     # heel strike
builtin_interfaces/Time end       # the next heel strike
float32 length_m                  # m over the ground
float32 speed_m_s                 # m/s, the length over the stride's time
bool running                      # a stride of a run, which no walking figure counts
