"""`analyze` on many recordings: in one process, on several cores or on a cluster, to resume."""
