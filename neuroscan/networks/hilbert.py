"""The Hilbert transform as a layer without weights."""

from typing import Any

import keras
import numpy as np
from keras import ops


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
        real, imaginary = ops.rfft(ops.moveaxis(inputs, self.axis, -1))
        return ops.moveaxis(ops.irfft((imaginary * kept, -real * kept), fft_length=length), -1, self.axis)

    def compute_output_shape(self, input_shape: tuple[int | None, ...]) -> tuple[int | None, ...]:
        return input_shape

    def get_config(self) -> dict[str, Any]:
        return super().get_config() | {"axis": self.axis}
