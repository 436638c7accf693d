"""Compiled copies of the models, which LiteRT runs without TensorFlow. The `.keras` files remain the models."""
