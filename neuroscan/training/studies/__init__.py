"""One module a paper. Each has a `run(setup)` that returns its results."""
