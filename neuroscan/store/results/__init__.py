"""What the analyses made of each record, by run, analysis and span."""
