import numpy as np
import pytest

from neuroscan.analysis.tracks import LEFT, RIGHT, Track, TrackKind, joined
from neuroscan.analysis.trends.analysis import AMPLITUDE, ASYMMETRY, SPECTROGRAM
from neuroscan.drawing import palette
from neuroscan.presentation.track_rows import rows_of

LEVEL = TrackKind(name="level", title="Level")


def track(kind, values, start_s=0, step_s=1, **fields):
    return Track(kind=kind, start_s=start_s, step_s=step_s, values=np.array(values, np.float32), **fields)


def test_successive_spans_join_at_the_finer_step_with_a_hole_where_none_answered():
    (whole,) = joined([track(LEVEL, [[1, 2]], step_s=2), track(LEVEL, [[3, 4]], start_s=6)])
    assert (whole.start_s, whole.step_s, whole.stop_s) == (0, 1, 8)
    np.testing.assert_array_equal(whole.values, [[1, 1, 2, 2, np.nan, np.nan, 3, 4]])


def test_tracks_of_other_series_are_not_joined():
    assert len(joined([track(LEVEL, [[1]]), track(LEVEL, [[1], [2]], start_s=1, series=(LEFT, RIGHT))])) == 2


def test_an_aeeg_is_linear_to_ten_microvolts_and_logarithmic_above():
    (row,) = rows_of([track(AMPLITUDE, [[[0, 5], [10, 1000]]], series=(LEFT,))])
    (band,) = row.curves
    assert (band.colour, row.ticks) == (palette.LEFT, pytest.approx({"10": 1 / 3, "100": 2 / 3}))
    assert [*band.foot, *band.top] == pytest.approx([0, 1 / 6, 1 / 3, 1])


def test_more_power_on_the_left_is_drawn_upwards_in_the_lefts_colour():
    (row,) = rows_of([track(ASYMMETRY, [[-0.4, 0.4]], rule=0)])
    left, right = row.curves
    assert (left.colour, right.colour, row.rule) == (palette.LEFT, palette.RIGHT, 0.5)
    assert row.ticks["L"] > 0.5 > row.ticks["R"]
    np.testing.assert_allclose([left.foot, left.top], [[0.5, np.nan], [0.75, np.nan]])
    np.testing.assert_allclose([right.foot, right.top], [[np.nan, 0.25], [np.nan, 0.5]])


def test_a_spectrogram_has_a_row_for_each_side_with_its_lowest_frequency_at_the_foot():
    rows = list(rows_of([track(SPECTROGRAM, [[[10**3.5], [0.1]]] * 2, series=(LEFT, RIGHT))]))
    assert [row.title for row in rows] == ["Left (Hz)", "Right (Hz)"]
    np.testing.assert_allclose(rows[0].image, [[0], [1]], atol=1e-6)
