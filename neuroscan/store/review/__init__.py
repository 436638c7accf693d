"""What clinicians add to a record: decisions, report text, signatures and their reading."""
