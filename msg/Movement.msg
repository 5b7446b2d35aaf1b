# One movement on a floor. It is sent again, with the same id and a higher revision, when more is
# known. The stamp is that of the newest sample that this needed. A number that is unknown, or does
# not apply to the label, is NaN.
std_msgs/Header header
string id
uint32 revision
string label                   # static, crouch, jump, drop_land, step, sit, rise, or a taught kind
builtin_interfaces/Time start
builtin_interfaces/Time end
string tile
float32 x_m                    # m, mean centre of pressure
float32 y_m                    # m
float32 peak_force_n           # N
float32 weight_n               # N
bool clipped                   # the sensor ran into its limit
string chain                   # id of the first of the related movements
string previous                # id, or empty
string next                    # id, or empty

float32 depth_m                # m; crouch, jump: how far the body sank
float32 height_impulse_m       # m; jump
float32 height_flight_m        # m; jump
float32 thrust_s               # s; jump: from the lowest point until force falls under weight
float32 take_off_s             # s; jump: from there until the feet leave
float32 flight_s               # s; jump
float32 reactive_strength_m_s  # m/s; jump: height over the time from sinking to take-off
float32 distance_m             # m; jump: to the landing; step: from the step before
float32 direction_rad          # rad from x towards y; jump, step
string jump_kind               # vertical, leap, or empty
float32 heel_contact_s         # s; step: up to the first peak of force
float32 mid_stance_s           # s; step: between the peaks
float32 push_off_s             # s; step: after the second
string foot                    # left, right, or empty
float32 repetition             # rise, sit: which of the chain, from 1
float32 five_times_s           # s; the fifth rise and sit: since the first rise began
float32 sway_area_m2           # m^2; static: 95% prediction ellipse
float32 sway_speed_m_s         # m/s; static
float32 sway_rms_m             # m; static
