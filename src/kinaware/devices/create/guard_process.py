"""The process that stops a Create when its driver cannot. `guard.py` starts it.

It imports only the standard library, so that it starts at once and takes little memory.
Arguments: the serial port's file descriptor, the patience in seconds, and in hexadecimal the
bytes to send when the driver stalls and when it ends.
"""

import contextlib
import os
import select
import signal
import sys

#: What the driver writes to our standard input, and what we answer once we are watching.
MOVING, STILL, DISMISSED, READY = b"M", b"S", b"D", b"R"
#: A port that takes nothing for this long has gone.
_WRITE_TIMEOUT_S = 1.0


def _send(port: int, data: bytes) -> None:
    with contextlib.suppress(OSError):
        select.select([], [port], [], _WRITE_TIMEOUT_S)
        os.write(port, data)


def watch(port: int, patience_s: float, halt: bytes, farewell: bytes) -> None:
    moving = False
    while True:
        if not select.select([sys.stdin], [], [], patience_s if moving else None)[0]:
            _send(port, halt)
            moving = False
            continue
        newest = os.read(sys.stdin.fileno(), 4096)[-1:]
        if not newest:  # The kernel closes the pipe however the driver dies.
            _send(port, farewell)
        if newest in (b"", DISMISSED):
            return
        moving = newest == MOVING


if __name__ == "__main__":
    # A service manager signals every process of a service, but the guard must be the last to go.
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, signal.SIG_IGN)
    os.write(sys.stdout.fileno(), READY)
    watch(int(sys.argv[1]), float(sys.argv[2]), *map(bytes.fromhex, sys.argv[3:5]))
