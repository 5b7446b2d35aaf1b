# One foot's steady strides: without turns and the ends of a bout. NaN where there are too few.
uint32 strides          # how many the stride, swing and stance times rest on
uint32 steps            # how many the step time rests on
float32 stride_s        # s, mean
float32 stride_sd_s     # s, deviation within bouts
float32 stride_cv_pct   # %
float32 swing_s         # s
float32 stance_s        # s
float32 step_s          # s from the other foot's heel strike to this one's
