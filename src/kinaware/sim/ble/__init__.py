"""BlueZ on a private D-Bus, and the Bluetooth LE devices in its range. It needs the extra `ble`."""
