"""Find, review and report seizures in EEG recordings."""

__version__ = "0.1.0"
