"""The Beds page: the records that are being followed."""
