"""Patients, their records and their recording files."""
