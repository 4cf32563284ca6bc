"""`lmd worker`: solves queued plans on this machine."""
