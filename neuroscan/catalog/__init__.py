"""The Models/ hierarchy: paths, cards, fallback and loading."""
