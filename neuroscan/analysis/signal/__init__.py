"""The traces that the analyses read, their quality, and the interference in them."""
