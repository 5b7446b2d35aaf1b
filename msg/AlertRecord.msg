# An alert or notice, with what became of it. A time that is zero has not come, or is not known.
Alert alert
string subject                       # the sensor, or what else it is about
string raised_by                     # countdown, call or at_once; empty if it never was raised
bool resolved                        # the person is up, or the sensor works again
builtin_interfaces/Time resolved_at
string ended_by                      # got_up, button, gesture, service, carer or newer_alert
builtin_interfaces/Time ended_at
builtin_interfaces/Time notified_at  # when a service of `notify` last accepted it
