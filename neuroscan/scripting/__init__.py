"""What the public functions take and return, with their conversions for MNE-Python and pandas."""
