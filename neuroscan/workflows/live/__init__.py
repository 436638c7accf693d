"""Following recordings as they are written."""
