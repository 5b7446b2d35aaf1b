"""What apps and tools export, other than one table: each form is turned into tables."""
