"""Several recordings as one, on one clock."""
