"""Verifying, backing up, restoring and erasing."""
