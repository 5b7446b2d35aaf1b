# The care node's answer to a FallStatus.
string node            # the fall node that is meant
string[] report_ids    # these have been dealt with
string kept_alerts     # JSON that the fall node holds, and gives back to a restarted care node
bool has_samples       # the two fields below answer wants_samples
float64 judged_t       # s, the stamp up to which the samples have been judged before; NaN if none has
float64[] samples      # rows of stamp, orientation (x, y, z, w), gyro and accelerometer
