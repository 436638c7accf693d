"""Records that are still being recorded."""
