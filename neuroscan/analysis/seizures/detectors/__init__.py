"""From traces to a probability of seizure in each second, with one module a kind of detector."""
