# Something that a carer should know. It is sent again whenever its state changes.
string id
string kind                     # fall, sensor_silent or not_understood; of a notice, gait_change
string text
string state                    # waiting (the person may still cancel), raised, cancelled or acknowledged; or notice, which needs no answer
builtin_interfaces/Time start   # by the wall clock
builtin_interfaces/Time due     # when it is, or was, raised
bool delivered                  # the webhook has accepted it
