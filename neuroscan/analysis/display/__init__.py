"""Montages, filters and searches for the screen and the PDF."""
