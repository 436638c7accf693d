import numpy as np
import pytest

from neuroscan.analysis.tracks import LEFT, RIGHT, Track, TrackKind, condensed, joined
from neuroscan.analysis.trends.analysis import AMPLITUDE, ASYMMETRY, SPECTROGRAM
from neuroscan.drawing import palette
from neuroscan.dsp.spans import Span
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


def test_a_condensed_line_keeps_one_high_second_of_a_week_and_its_holes():
    days = [track(LEVEL, np.zeros((1, 86_400)), start_s=86_400 * day) for day in (0, 1, 3, 4, 5, 6)]
    days[2].values[0, 1000] = 1
    (week,) = condensed(days, 7 * 24)
    assert (week.step_s, week.values.shape) == (3600, (1, 168))
    assert np.flatnonzero(week.values == 1).tolist() == [72]
    assert np.flatnonzero(np.isnan(week.values)).tolist() == list(range(48, 72))


def test_a_condensed_band_keeps_its_outer_margins():
    (band,) = condensed([track(AMPLITUDE, [[[5, 2, 4, np.nan], [20, 30, 90, np.nan]]], series=(LEFT,))], 2)
    np.testing.assert_array_equal(band.values, [[[2, 4], [30, 90]]])


def test_other_columns_are_averaged_by_their_time_also_across_the_border_of_two_spans():
    pieces = [track(ASYMMETRY, [[0.1]], step_s=3), track(ASYMMETRY, [[0.5, np.nan, 0.2, 0.4, np.nan]], start_s=3)]
    (mean,) = condensed(pieces, 2)
    np.testing.assert_allclose(mean.values, [[0.2, 0.3]], rtol=1e-6)


def test_a_short_span_of_a_long_track_keeps_every_column():
    pieces = [track(LEVEL, [np.arange(100) + start_s], start_s=start_s) for start_s in (0, 100, 200)]
    (part,) = condensed(pieces, 10, Span(97.5, 102))
    assert (part.start_s, part.step_s, part.values.tolist()) == (97, 1, [[97, 98, 99, 100, 101]])
