"""What an emulated inertial sensor measures."""
