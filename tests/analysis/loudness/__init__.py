"""A toy analysis, which the product knows nothing of until a test registers it."""
