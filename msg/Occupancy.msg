# Someone has come to stand on a tile, or has left it.
std_msgs/Header header
string tile
bool occupied
float32 weight_n   # N; NaN when they leave
