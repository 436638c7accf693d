"""The seizure scan of scalp EEG."""
