# Successive samples of one floor tile. The stamp is that of the first.
# The arrays are of one length; the last two are empty if the sensor has no centre of pressure.
std_msgs/Header header
string tile
float32[] offset_s   # s after the stamp
float32[] force_n    # N, up positive, summed over the tile's cells
float32[] cop_x_m    # m, centre of pressure in header.frame_id; NaN without load
float32[] cop_y_m    # m
