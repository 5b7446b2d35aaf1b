# What a mobile base feels now. Published steadily, not only on change.
std_msgs/Header header
bool bump_left
bool bump_right
bool cliff_left
bool cliff_front_left
bool cliff_front_right
bool cliff_right
bool wheel_drop
