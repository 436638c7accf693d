"""Alerts on the screen: the banner of every page, a record's past alerts, and their settings."""
