"""Keras builders, one module a family. Importing one of them imports TensorFlow."""

import os

# Read by TensorFlow and Keras as they load, so they are set before any builder imports them.
os.environ.setdefault("TF_CPP_MIN_LOG_LEVEL", "3")
# oneDNN prints notices, and on some processors trains the wide strided kernels of roy.py 25 times slower.
os.environ.setdefault("TF_ENABLE_ONEDNN_OPTS", "0")
os.environ["KERAS_BACKEND"] = "tensorflow"
