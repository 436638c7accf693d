"""A stretch of a record as an anonymised EDF+."""

from datetime import date, time

import edfio
import mne
import numpy as np
import pyedflib
import pytest

import neuroscan
from neuroscan.dsp.spans import Span
from neuroscan.errors import InvalidValueError
from neuroscan.findings import NOTE, SPIKE, Verdict
from neuroscan.store.filing.patients import Patient, Sex
from neuroscan.store.trail.codes import Code
from neuroscan.workflows import browse, exports, marking
from tests.signals import edf_plus, noise
from tests.store.helpers import PHYSICIAN, TECHNICIAN, store_scan, store_segment

PATIENT = Patient("SYN-9041", "Quixotic Zebra", date(1970, 2, 3), Sex.FEMALE)


@pytest.fixture
def source(tmp_path):
    """Channels at three rates, and a patient who is named wherever a file can name one."""
    signals = [
        edfio.EdfSignal(noise(256 * 60), 256, label="EEG C3", physical_dimension="uV", transducer_type="cap of ZEBRA"),
        edfio.EdfSignal(noise(100 * 60), 100, label="ECG_Yonder", physical_dimension="uV", prefiltering="HP:1Hz"),
        edfio.EdfSignal(np.arange(60.0), 1, label="SpO2 SYN-9041", physical_dimension="%"),
    ]
    edfio.Edf(
        signals,
        patient=edfio.Patient(code="OLD-5521", name="Yonder"),
        recording=edfio.Recording(startdate=date(2021, 3, 2), investigator_technician_code="Tech_Xylo"),
        starttime=time(21, 47, 13),
        annotations=[edfio.EdfAnnotation(25, None, "Nurse Walrus enters")],
    ).write(tmp_path / "in.edf")
    store_scan(tmp_path / "in.edf", [(2, 8), (15, 24), (26, 28), (35, 45)], PATIENT)
    return edfio.read_edf(tmp_path / "in.edf")


@pytest.fixture
def paused(tmp_path):
    signals = [("EEG C3", noise(2000).round()), ("EDF Annotations", {})]
    return store_scan(edf_plus(tmp_path / "paused.edf", signals, [*range(10), *range(15, 25)]), ())


def clip(tmp_path, start_s, stop_s):
    exported = exports.clip_on_disk(TECHNICIAN, 1, start_s, stop_s)
    return exported.path.replace(tmp_path / "clip.edf")


def test_it_holds_each_channels_own_samples(tmp_path, source):
    path = clip(tmp_path, 20, 40)
    with pyedflib.EdfReader(str(path)) as other:
        for index, (own, found) in enumerate(zip(source.signals, edfio.read_edf(path).signals, strict=True)):
            assert found.sampling_frequency == own.sampling_frequency
            for values in (found.data, other.readSignal(index)):
                np.testing.assert_allclose(values, own.get_data_slice(20, 40), atol=0.005)
    first = mne.io.read_raw_edf(path, include="EEG C3", verbose="error").get_data(units="uV")[0]
    np.testing.assert_allclose(first, source.signals[0].get_data_slice(20, 40), atol=0.005)


def test_it_holds_the_findings_in_it_and_nothing_of_the_patient_the_staff_or_the_date(tmp_path, source):
    marking.decide(PHYSICIAN, 1, 1, Verdict.CONFIRMED)
    marking.decide(PHYSICIAN, 1, 2, Verdict.REJECTED)
    marks = [
        marking.Mark(SPIKE, Span(30.5, 30.75), ("C3", "ECG_Yonder"), "As Dr Vole said"),
        *(marking.Mark(NOTE, Span(at_s, at_s), (), "Quixotic wakes") for at_s in (20, 40)),
    ]
    marking.add_marks(PHYSICIAN, 1, marks)
    path = clip(tmp_path, 20, 40)

    found = edfio.read_edf(path)
    assert set(found.annotations) == {
        (0, 4, "Seizure (confirmed), began earlier"),
        (0, None, "Note (confirmed)"),
        (10.5, 0.25, "Spike or sharp wave (confirmed) C3, ECG_X"),
        (15, 5, "Possible seizure (not reviewed), goes on"),
    }
    assert (found.labels, found.signals[1].prefiltering) == (("EEG C3", "ECG_X", "SpO2 X"), "HP:1Hz")
    content = path.read_bytes()
    assert content[8:184].split() == b"X X X X Startdate X X X X 01.01.8500.00.00".split()
    assert not [word for word in (b"zebra", b"yonder", b"syn-9041", b"walrus", b"vole") if word in content.lower()]

    entry = browse.audit_trail(PHYSICIAN, 1)[0]
    assert (entry.code, entry.actor) == (Code.EDF_EXPORTED, TECHNICIAN.name)
    assert entry.detail == "anonymised EDF+ clip, 0:00:20 to 0:00:40"


def test_a_gap_is_marked_and_the_signal_after_it_keeps_its_time(tmp_path, paused):
    found = edfio.read_edf(clip(tmp_path, 12, 18))
    assert found.annotations == ((0, 3, "BAD_not_recorded"),)
    assert found.signals[0].data[300:].tolist() == noise(2000).round()[1000:1300].tolist()


@pytest.mark.parametrize(("start_s", "stop_s"), [(5, 9), (20, 24)])
def test_a_rate_that_fills_no_whole_second_is_cut_on_its_samples(tmp_path, segment_file, start_s, stop_s):
    store_segment(segment_file)
    expected = np.loadtxt(segment_file)[round(start_s * 173.61) : round(stop_s * 173.61)]
    found = neuroscan.read(clip(tmp_path, start_s, stop_s))
    np.testing.assert_allclose(found.read(0)[: len(expected)], expected, atol=0.05)
    assert np.ptp(found.read(0)[len(expected) :]) == 0
    assert found.annotations[-1].onset_s == pytest.approx(len(expected) / 173.61)


@pytest.mark.parametrize(
    ("start_s", "stop_s", "cause"),
    [
        (5, 5, "begin before it ends"),
        (9, 3, "begin before it ends"),
        (-1, 5, "from 0:00:00 to 0:00:25"),
        (20, 10**400, "from 0:00:00 to 0:00:25"),
        (10, 15, "nothing was recorded from 0:00:10 to 0:00:15"),
    ],
    ids=["empty", "backwards", "early", "late", "in a gap"],
)
def test_a_stretch_without_signal_is_refused_and_is_no_export(paused, start_s, stop_s, cause):
    with pytest.raises(InvalidValueError, match=cause):
        exports.clip_on_disk(PHYSICIAN, paused, start_s, stop_s)
    assert browse.audit_trail(PHYSICIAN, paused)[0].code is not Code.EDF_EXPORTED
