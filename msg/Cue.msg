# A light and a song by which a robot acknowledges.
string light    # off, green, amber or red
uint8[] song    # MIDI notes (60 is middle C), 1/8 s each; up to 16
