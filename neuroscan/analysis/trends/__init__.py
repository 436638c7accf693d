"""Trends of a whole recording."""
