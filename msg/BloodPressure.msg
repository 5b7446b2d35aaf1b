std_msgs/Header header
float32 systolic_mmhg    # mmHg
float32 diastolic_mmhg   # mmHg
