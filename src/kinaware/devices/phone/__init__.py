"""Phone apps that stream their sensors."""
