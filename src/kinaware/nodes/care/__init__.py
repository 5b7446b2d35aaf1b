"""The node that raises alerts and tells the carer."""
