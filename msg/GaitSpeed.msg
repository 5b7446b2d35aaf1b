# The speeds of a bout, or of all bouts of a stream that has ended. It follows the GaitSummary with
# the same scope and start. NaN where there are too few strides, or no working gyroscope.
std_msgs/Header header
string scope                     # bout or overall
builtin_interfaces/Time start
builtin_interfaces/Time end
uint32 measured_strides          # steady walking strides of both feet that have a length
float32 speed_m_s                # m/s, of those strides
float32 stride_length_m          # m, their mean
float32 left_stride_length_m     # m
float32 right_stride_length_m    # m
uint32 run_strides               # running strides of both feet
float32 run_speed_m_s            # m/s
float32 run_stride_length_m      # m
float32 run_cadence_steps_min    # steps a minute
