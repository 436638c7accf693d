import numpy as np
import pytest

from neuroscan.errors import UnreadableFileError
from neuroscan.io.formats.frames import Values, count_frames


def smooth(channels, samples=1900):
    """Like EEG, each channel changes little from one sample to the next."""
    phases = np.random.default_rng(0).uniform(0, 7, (2, channels, 1))
    return (40 * np.sin(np.arange(samples) * (0.1 + phases[0] / 100) + phases[1])).round()


def white(channels, samples=1900):
    return np.random.default_rng(0).normal(0, 40, (channels, samples))


def counted(folder, data, listed, claimed, *, cut=0, **options):
    content = data.T.astype("<f4").tobytes()
    (folder / "rec.fdt").write_bytes(content[: len(content) - cut])
    values = Values(folder / "rec.fdt", np.dtype("<f4"))
    return count_frames(
        "rec.fdt", len(content) - cut, frame_bytes=4 * listed, frame_s=0.01, claimed=claimed, values=values, **options
    )


@pytest.mark.parametrize("claimed", [1900, None])
@pytest.mark.parametrize("data", [smooth(19), white(19), np.zeros((19, 1900)), np.tile(white(1), (19, 1)), smooth(1)])
def test_samples_that_fit_their_header_draw_no_warning(tmp_path, data, claimed):
    assert counted(tmp_path, data, len(data), claimed) == (1900, [])


def delayed(row, channels, samples_each):
    return np.array([np.roll(row, samples_each * channel) for channel in range(channels)])


@pytest.mark.parametrize("channels", [4, 8, 19])
@pytest.mark.parametrize(
    "make",
    [
        lambda n: 50 * np.sin(2 * np.pi * (np.arange(1900) * 10 / 128 + np.arange(n)[:, None] / n)),
        lambda n: 50 * np.sin(2 * np.pi * np.arange(1900) * 50 / 256 + np.arange(n)[:, None]),
        lambda n: 50 * np.sin(2 * np.pi * np.arange(1900) * 60 / 128 + np.pi * np.arange(n)[:, None]) + white(n) / 20,
        lambda n: delayed(smooth(1)[0], n, 1),
        lambda n: delayed(white(1)[0], n, -1),
    ],
)
def test_signals_that_are_delayed_from_channel_to_channel_are_sound(tmp_path, make, channels):
    assert counted(tmp_path, make(channels), channels, None) == (1900, [])
    assert counted(tmp_path, make(channels), channels, 2000)[1] == ["rec.fdt is cut short: 1 s are missing at its end."]


@pytest.mark.parametrize("held", [17, 18, 20, 21])
def test_other_channels_are_refused_if_the_size_is_wrong_too_and_else_said(tmp_path, held):
    for samples, claimed in ((1900, 1900), (1901, None)):
        with pytest.raises(UnreadableFileError, match=f"it holds {held} channels, and the header lists 19"):
            counted(tmp_path, smooth(held, samples), 19, claimed)
    (warning,) = counted(tmp_path, smooth(held), 19, None)[1]
    assert f"look like {held} channels, but the header lists 19" in warning


def test_a_stored_file_that_does_not_fit_opens_with_a_warning(tmp_path):
    frames, (warning,) = counted(tmp_path, smooth(21), 19, 1900, stored=True)
    assert frames == 1900 and "does not fit its header" in warning


def test_a_file_that_lost_just_half_is_cut_short_and_not_of_half_the_channels(tmp_path):
    assert counted(tmp_path, smooth(4, 950), 4, 1900) == (950, ["rec.fdt is cut short: 9.5 s are missing at its end."])
    with pytest.raises(UnreadableFileError, match="it holds 2 channels"):
        counted(tmp_path, smooth(2), 4, 1900)


def test_where_the_samples_do_not_tell_the_size_does_or_the_doubt_is_said(tmp_path):
    with pytest.raises(UnreadableFileError, match="it holds 21 channels"):
        counted(tmp_path, white(21, 1901), 19, 1901)
    assert "would also fit 2 channels in place of 4" in counted(tmp_path, white(2), 4, 1900)[1][0]
    assert "would also fit another number of channels" in counted(tmp_path, white(5, 1901), 4, None)[1][0]


@pytest.mark.parametrize(
    ("claimed", "options", "frames", "words"),
    [
        (None, {"cut": 3}, 1899, "cut short; the 18.99 s"),
        (1800, {}, 1800, "by 1 s, which were left unread"),
        (1800, {"surplus_is_read": True}, 1900, "by 1 s, which were read too"),
        (1899, {"cut": 3}, 1899, "by 13 bytes"),
    ],
)
def test_a_wrong_length_is_said(tmp_path, claimed, options, frames, words):
    found, (warning,) = counted(tmp_path, smooth(4), 4, claimed, **options)
    assert found == frames and words in warning
