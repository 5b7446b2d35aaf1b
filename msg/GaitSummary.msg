# A walking bout, or all bouts of a stream that has ended. NaN where there are too few strides.
# An asymmetry is 100 (right - left) / mean. The figures are of walking alone; speeds and runs are
# in a GaitSpeed.
std_msgs/Header header
string scope                   # bout or overall
builtin_interfaces/Time start
builtin_interfaces/Time end
uint32 bouts
uint32 strides                 # of both feet, walked or run, steady or not
float32 cadence_steps_min      # steps a minute
FootSummary left
FootSummary right
float32 si_pct                 # %, of stride times
float32 si_tran                # 0 (the feet move alike) to 1
float32 swing_asymmetry_pct    # %
float32 step_asymmetry_pct     # %
