"""The classification of one channel, in segments of 23.6 s."""
