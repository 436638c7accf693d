"""Datasets, splits, fitting and metrics."""
