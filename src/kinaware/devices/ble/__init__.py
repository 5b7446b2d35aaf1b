"""Bluetooth Low Energy sensors, through bleak and BlueZ."""
