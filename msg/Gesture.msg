# One recognised gesture. The stamp is that of the newest sample that the decision needed.
std_msgs/Header header
string label
builtin_interfaces/Time start
builtin_interfaces/Time end
float32 confidence            # 0 to 1
bool cut_short                # the stream stopped before the closing pause
string[] corrected_sequence   # the last ten gestures, this one last, as Viterbi reads them
