"""What the pages show of each kind of record. The pages ask `registry.VIEWS`, and never which kind it is."""
