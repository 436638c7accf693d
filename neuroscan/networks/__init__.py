"""Keras builders, one module a family. Importing one of them imports TensorFlow."""
