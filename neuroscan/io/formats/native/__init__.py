"""The formats of EEG machines and toolboxes."""
