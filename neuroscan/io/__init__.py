"""Files to Recording, one module a format; exports."""
