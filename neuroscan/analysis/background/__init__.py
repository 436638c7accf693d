"""The EEG between the events: measured, and drafted in a reader's words."""
