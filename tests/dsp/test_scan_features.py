"""Detectors that users trained read these values, and would answer wrongly without any error if they changed."""

from pathlib import Path

import numpy as np
import pytest

from neuroscan.dsp.scan_features import scan_features, scan_waves

# The values are of the order of 1. This allows for sums of 32-bit floats in another order.
ROUNDING = 1e-4


@pytest.fixture(scope="module")
def released():
    with np.load(Path(__file__).with_name("released_features") / "values.npz") as saved:
        return dict(saved)


def assert_same(values, expected):
    assert (values.shape, values.dtype) == (expected.shape, expected.dtype)
    np.testing.assert_allclose(values, expected, rtol=0, atol=ROUNDING)


def test_the_features_keep_their_released_values(released):
    assert_same(scan_features(released["signals"]), released["features"])


def test_the_features_with_evolution_keep_their_released_values(released):
    assert_same(scan_features(released["signals"], evolution=True), released["features_with_evolution"])


def test_the_waves_keep_their_released_values(released):
    assert_same(scan_waves(released["signals"]), released["waves"])


def test_a_traces_features_do_not_depend_on_the_traces_beside_it(released):
    for signal, expected in zip(released["signals"], released["features_with_evolution"], strict=True):
        assert_same(scan_features(signal[None], evolution=True)[0], expected)
