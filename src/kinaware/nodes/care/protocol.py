"""The topics over which fall nodes and the care node cover each other's restarts.

A part of each name starts with `_`, which hides it from recorders. A replayed bag must not bring
back old reports and old alerts.
"""

STATUS_TOPIC = "fall/_status"
RECEIPT_TOPIC = "care/_receipt"
#: The numbers in a row of `CareReceipt.samples`.
ROW_LENGTH = 11
