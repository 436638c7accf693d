"""SQLite and the recording files."""
