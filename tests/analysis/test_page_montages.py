import numpy as np
import pytest

import neuroscan
from neuroscan.analysis.display.eeg_page import Filters, Montage, available_montages, eeg_page
from neuroscan.analysis.display.page_montages import CustomMontage, input_names, trace_groups
from neuroscan.analysis.display.page_signals import read_signals
from neuroscan.dsp.spans import Span
from neuroscan.errors import InvalidValueError
from tests.signals import noise, scalp

LABELS, DATA = scalp()
UNFILTERED = Filters(None, None)
PAGE = Span(10, 14)


def recording_with(extra=(), data=DATA):
    added = noise((len(extra), data.shape[1]), seed=1)
    return neuroscan.from_array(np.vstack([data, added]), rate_hz=256, labels=[*LABELS, *extra])


def rows_of(recording, montage, span=PAGE):
    return {row.name: row for row in eeg_page(recording, span, montage, UNFILTERED).rows}


def assert_difference(recording, row, first, second):
    labels = [channel.label for channel in recording.channels]
    one, other = (recording.read(labels.index(label), 10, 14 + 1 / 256) for label in (first, second))
    assert np.ptp(row.microvolts - (one - other)) < 1e-3


def test_each_side_is_read_against_its_own_ear():
    recording = recording_with(["EEG A1-REF", "EEG A2-REF"])
    rows = rows_of(recording, Montage.EAR)
    assert_difference(recording, rows["T7-A1"], "EEG T3-REF", "EEG A1-REF")
    assert_difference(recording, rows["T8-A2"], "EEG T4-REF", "EEG A2-REF")
    assert len(rows) == 20


def test_channels_recorded_against_the_ears_are_the_ear_montage():
    recording = neuroscan.from_array(DATA[:4], rate_hz=256, labels=["C3-M1", "C4-M2", "O1-M1", "O2-M1"])
    assert list(rows_of(recording, Montage.EAR)) == ["C3-A1", "O1-A1", "C4-A2"]


def test_the_cz_montage_has_every_other_electrode():
    recording = recording_with()
    rows = rows_of(recording, Montage.CZ)
    assert_difference(recording, rows["O2-Cz"], "EEG O2-REF", "EEG Cz-REF")
    assert sum(row.is_eeg for row in rows.values()) == 18


def test_a_custom_montage_leaves_out_what_the_recording_lacks():
    recording = recording_with(["EEG A2-REF"])
    montage = CustomMontage("Mine", (("T7", "T8"), ("FT9", "T7"), ("O1", "Avg"), ("C3", "A2"), ("Pz", "")))
    rows = rows_of(recording, montage)
    assert list(rows) == ["T7-T8", "O1-Avg", "C3-A2", "Pz", "ECG"]
    assert_difference(recording, rows["T7-T8"], "EEG T3-REF", "EEG T4-REF")
    assert {"T7", "A2", "Avg"} <= set(input_names(recording))


@pytest.mark.parametrize(("name", "traces"), [(" ", (("C3", "C4"),)), ("As recorded", (("C3", "C4"),)), ("Mine", ())])
def test_a_custom_montage_needs_its_own_name_and_a_trace(name, traces):
    with pytest.raises(InvalidValueError):
        CustomMontage(name, traces)


def test_depth_contacts_are_paired_along_each_lead_and_shown_32_at_a_time():
    labels = [f"{lead}{number}" for lead in ("LH", "RH", "LAM", "RAM") for number in range(1, 11)]
    recording = neuroscan.from_array(noise((40, 5120)), rate_hz=256, labels=labels)
    assert available_montages(recording) == [Montage.AS_RECORDED, Montage.CONTACTS]
    rows = rows_of(recording, Montage.CONTACTS)
    assert_difference(recording, rows["RH1-RH2"], "RH1", "RH2")
    assert "LH10-RH1" not in rows
    assert [len(group) for group in trace_groups(recording, Montage.CONTACTS)] == [32, 4]


def test_eog_emg_and_photic_are_in_every_montage_and_the_rest_as_recorded():
    recording = recording_with(["Photic", "SpO2", "EMG chin", "EOG left"])
    assert list(rows_of(recording, Montage.LONGITUDINAL))[18:] == ["EOG left", "EMG chin", "ECG", "Photic"]
    assert set(rows_of(recording, Montage.AS_RECORDED)) == {channel.label for channel in recording.channels}


@pytest.mark.parametrize("hum_uv", [0, 80])
def test_a_dead_electrode_is_named_on_its_traces_only(hum_uv):
    data = DATA.copy()
    data[LABELS.index("EEG T3-REF"), 256 * 11 : 256 * 30] = hum_uv * np.sin(2 * np.pi * 50 * np.arange(256 * 19) / 256)
    unusable = {name: row.unusable for name, row in rows_of(recording_with(data=data), Montage.LONGITUDINAL).items()}
    expected = ((Span(11, 14), "T7 flat"),)
    assert {name: found for name, found in unusable.items() if found} == {"F7-T7": expected, "T7-P7": expected}


def test_a_jump_of_the_common_reference_spoils_only_the_traces_that_show_it():
    recording = recording_with(data=DATA + 20_000 * (np.arange(DATA.shape[1]) > 256 * 12.5))
    assert not any(row.unusable for row in rows_of(recording, Montage.LONGITUDINAL).values())
    assert rows_of(recording, Montage.AS_RECORDED)["EEG O1-REF"].unusable == ((Span(12, 13), "O1 disconnected"),)


def test_a_disconnected_electrode_is_kept_out_of_the_average():
    data = DATA.copy()
    data[LABELS.index("EEG T3-REF")] = noise(DATA.shape[1], size=5000)
    rows = rows_of(recording_with(data=data), Montage.AVERAGE)
    assert rows["O2-Avg"].microvolts.std() < 40
    assert [name for name, row in rows.items() if row.unusable] == ["T7-Avg"]


@pytest.mark.parametrize("filters", [Filters(), Filters(0.1, 15, 50), UNFILTERED])
def test_neighbouring_spans_join_as_if_read_in_one(filters):
    recording = recording_with(data=DATA + np.linspace(0, 900, DATA.shape[1]))
    traces = trace_groups(recording, Montage.AS_RECORDED)[0][:3]
    whole, first, second = (
        read_signals(recording, traces, Span(*s), filters)[0] for s in ((30, 90), (30, 60), (60, 90))
    )
    assert np.abs(np.concatenate([first.values[:-1], second.values]) - whole.values).max() < 0.2
