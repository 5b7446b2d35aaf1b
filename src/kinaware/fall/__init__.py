"""Falls, from one accelerometer at the waist or chest."""
