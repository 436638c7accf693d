from xml.etree import ElementTree

import numpy as np
import pytest

import neuroscan
from neuroscan.analysis.eeg_page import Filters, Montage, eeg_page
from neuroscan.dsp.spans import Span
from neuroscan.ui.charts.eeg import eeg_markup

TIME = np.arange(256 * 30) / 256


def drawn(values, label="C3", **options):
    recording = neuroscan.from_array(values, rate_hz=256, labels=[label])
    page = eeg_page(recording, Span(10, 20), Montage.AS_RECORDED, Filters(None, None))
    return ElementTree.fromstring(eeg_markup(page, recording, sensitivity=10, height_px=400, **options))


def strokes(drawing):
    """Each unbroken line of the first trace, as shares of the page's width and pixels from its top."""
    inner = drawing.find("svg/svg")
    _, _, across, down = map(float, inner.get("viewBox").split())
    scale = [1 / across, float(inner.get("height")) / down]
    return [np.array(line.split(), float).reshape(-1, 2) * scale for line in inner[0].get("d").split("M")[1:]]


def test_a_negative_spike_points_up_at_its_time_and_is_as_tall_as_the_calibration_bar():
    values = np.sin(2 * np.pi * TIME) / 100
    values[256 * 13] = -100
    drawing = drawn(values)
    (line,) = strokes(drawing)
    bar = drawing.find(".//line[@class='ns-calibration']")
    assert line[line[:, 1].argmin(), 0] == pytest.approx(0.3, abs=1e-3)
    assert np.ptp(line[:, 1]) == pytest.approx(float(bar.get("y2")) - float(bar.get("y1")), abs=0.2)
    assert np.ptp(line[:, 1]) == pytest.approx(10 * 96 / 25.4, abs=0.2)
    assert "100 µV, 1 s (10 µV/mm)" in drawing.itertext()


def test_no_line_is_drawn_across_a_gap():
    values = np.where((TIME >= 14) & (TIME < 16), np.nan, 50 * np.sin(2 * np.pi * TIME))
    drawing = drawn(values, holes=[(Span(14, 16), "not recorded")])
    before, after = strokes(drawing)
    assert (before[-1, 0], after[0, 0]) == pytest.approx((0.4, 0.6), abs=0.005)
    assert "Not analysed: not recorded" in drawing.itertext()


def test_a_label_is_text_and_not_markup():
    label = '<a href="x">&'
    drawing = drawn(50 * np.sin(2 * np.pi * TIME), label)
    assert label in drawing.itertext()
    assert drawing.find(".//a") is None
