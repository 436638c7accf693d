"""The audit trail, and the seals that it keeps."""
