"""A D-Bus of one's own, so that an emulated BlueZ never meets the system's."""

import subprocess
import tempfile
from pathlib import Path

_CONFIGURATION = """<busconfig>
  <listen>{address}</listen>
  <auth>EXTERNAL</auth>
  <policy context="default">
    <allow own="*"/>
    <allow send_destination="*"/>
    <allow receive_sender="*"/>
  </policy>
</busconfig>
"""


class PrivateBus:
    """Runs `dbus-daemon`. bleak uses it if DBUS_SYSTEM_BUS_ADDRESS is set to `address`."""

    def __init__(self) -> None:
        self._folder = tempfile.TemporaryDirectory(prefix="kinaware-bus-")
        self.address = f"unix:path={self._folder.name}/socket"
        configuration = Path(self._folder.name) / "bus.conf"
        configuration.write_text(_CONFIGURATION.format(address=self.address))
        self._daemon = subprocess.Popen(
            ["dbus-daemon", f"--config-file={configuration}", "--nofork", "--print-address"],
            stdout=subprocess.PIPE,
        )
        assert self._daemon.stdout is not None
        with self._daemon.stdout as output:
            output.readline()  # it prints its address once it listens

    def close(self) -> None:
        self._daemon.terminate()
        self._daemon.wait()
        self._folder.cleanup()
