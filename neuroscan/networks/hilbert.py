"""The Hilbert transform as a layer without weights."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

import keras
import numpy as np
from keras import ops

# The matrix grows with the square of the length.
_LONGEST_BY_MATRIX = 1024
_BY_MATRIX = ContextVar("by_matrix", default=False)


@contextmanager
def without_fourier_transforms() -> Iterator[None]:
    """In this block a short input is multiplied by the transform's matrix instead, which LiteRT can run."""
    token = _BY_MATRIX.set(True)
    try:
        yield
    finally:
        _BY_MATRIX.reset(token)


def _matrix(kept: np.ndarray, length: int) -> np.ndarray:
    """Each row is the transform of an impulse at that sample."""
    impulse_response = np.fft.irfft(-1j * kept, length).astype(np.float32)
    return np.stack([np.roll(impulse_response, sample) for sample in range(length)])


@keras.saving.register_keras_serializable(package="neuroscan")
class Hilbert(keras.Layer):
    """Shifts every frequency along `axis` by a quarter period: the imaginary part of scipy's analytic signal."""

    def __init__(self, axis: int = -1, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.axis = axis

    def call(self, inputs: Any) -> Any:
        length = inputs.shape[self.axis]
        frequencies = np.arange(length // 2 + 1)
        # The mean and the Nyquist term have no phase to shift.
        kept = ((frequencies > 0) & (2 * frequencies < length)).astype(np.float32)
        signals = ops.moveaxis(inputs, self.axis, -1)
        if _BY_MATRIX.get() and length <= _LONGEST_BY_MATRIX:
            shifted = ops.matmul(signals, _matrix(kept, length))
        else:
            real, imaginary = ops.rfft(signals)
            shifted = ops.irfft((imaginary * kept, -real * kept), fft_length=length)
        return ops.moveaxis(shifted, -1, self.axis)

    def compute_output_shape(self, input_shape: tuple[int | None, ...]) -> tuple[int | None, ...]:
        return input_shape

    def get_config(self) -> dict[str, Any]:
        return super().get_config() | {"axis": self.axis}
