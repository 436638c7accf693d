"""What belongs to the department and to no patient: its settings and its EEG machines."""
