"""Analyses of a recording that is still growing."""
