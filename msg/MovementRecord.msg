# A movement with its force and stabilogram.
Movement movement
ForceBlock trace
