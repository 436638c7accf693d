"""An EDF or BDF that is still being written: what is new in it, and reading it without going over it again."""
