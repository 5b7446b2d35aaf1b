"""When a carer must be told, and seeing to it that they are."""
