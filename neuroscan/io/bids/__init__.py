"""The Brain Imaging Data Structure: its file names, its sidecars, and results as a derivative."""
