"""Caps and MEG sensors count on as depth contacts do, and are not taken for them."""

import pytest

from neuroscan.dsp.electrodes import ChannelKind
from neuroscan.dsp.layouts import Layout, interpret
from neuroscan.io.channels.describe import describe_channels
from neuroscan.io.recording import Channel, ReadOptions


def series(**counts):
    return [f"{name}{number}" for name, count in counts.items() for number in range(1, count + 1)]


EQUIDISTANT = series(Z=14, L=14, R=14, LL=13, RR=13, LA=5, RA=5, LB=6, RB=6, LC=7, RC=7, LD=7, RD=7, LE=4, RE=4)
RENAMED = {"LL3": "F3", "RR3": "F4", "LB3": "C3", "RB3": "C4", "LL10": "P3", "R10": "P4", "LL13": "O1", "RR13": "O2"}


@pytest.mark.parametrize("renamed", [{}, RENAMED], ids=["as it is", "with some 10-20 names"])
def test_an_equidistant_cap_is_a_cap(renamed):
    layout, meanings = interpret([renamed.get(label, label) for label in [*EQUIDISTANT, "Lm", "Rm"]])
    assert (layout, {meaning.kind for meaning in meanings}) == (Layout.DENSE_CAP, {ChannelKind.EEG})


@pytest.mark.parametrize(
    "labels",
    [series(LA=8, RA=8, LB=8, RB=8, LC=8, RC=8), series(A=10, B=10, L=8, R=8, Z=12), series(L=8, R=8), series(SP=8)],
)
def test_depth_electrodes_with_such_names_stay_intracranial(labels):
    assert interpret(labels)[0] is Layout.INTRACRANIAL


@pytest.mark.parametrize(
    ("sensors", "kind"),
    [
        ([f"MEG {number:03}" for number in range(1, 30)], ChannelKind.EEG),
        (series(MLC=17, MRC=17), ChannelKind.OTHER),
        (series(A=148), ChannelKind.OTHER),
    ],
    ids=["told by their labels", "typed, in groups", "typed, in one series"],
)
def test_meg_sensors_leave_the_eeg_on_the_scalp(sensors, kind):
    channels = [Channel(f"EEG {number:03}", 256) for number in range(1, 20)]
    described = describe_channels([*channels, *(Channel(label, 256, kind=kind) for label in sensors)], ReadOptions())
    assert (described.layout, described.warnings) == (Layout.NUMBERED, ())
    assert sum(channel.kind is ChannelKind.EEG for channel in described.channels) == 19


def test_the_sensors_of_a_full_biosemi_do_not_count_as_eeg():
    sensors = [*series(EXG=8, GSR=2, Erg=2), "Resp", "Plet", "Temp"]
    meanings = interpret([*series(**dict.fromkeys("ABCDEFGH", 32)), *sensors])[1]
    assert sum(meaning.kind is ChannelKind.EEG for meaning in meanings) == 256


def test_the_first_meg_sensors_are_not_the_ears():
    sensors = series(A=148)
    meanings = interpret(["Fz", "Cz", "C3", "C4", *sensors], not_eeg=sensors)[1]
    assert not any(meaning.ear for meaning in meanings)
