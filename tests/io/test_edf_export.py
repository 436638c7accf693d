from dataclasses import replace
from datetime import date, datetime

import edfio
import numpy as np
import pyedflib
import pytest

import neuroscan
from neuroscan.io.exports.edf import write_edf
from neuroscan.io.reader import open_recording
from neuroscan.io.recording import Annotation, HeaderPatient, ReadOptions
from tests.signals import noise, patch_edf
from tests.signals import write_edf as write_source

DATA = noise((2, 2560))
START = datetime(2021, 3, 2, 10, 0, 0, 250_000)
DOSE = "Lorazepam given intravenously by the registrar after the second seizure: 2 mg, then 4 µg/kg — 発作"


@pytest.fixture
def source(tmp_path):
    path = write_source(tmp_path / "in.edf", ["EEG C3", "Ch2"], DATA)
    patch_edf(patch_edf(path, "filters", "HP:0.5Hz LP:70Hz N:50Hz", 0), "transducer", "AgAgCl cup", 0)
    return patch_edf(path, "recording", "Startdate X EEG-77 Tech_Smith NKC-1200")


def export(folder, recording, annotations=(), patient=None, start=START):
    """pyedflib refuses whatever departs from the standard."""
    path = folder / "out.edf"
    remarks = write_edf(path, recording, annotations=annotations, patient=patient or HeaderPatient(), start=start)
    pyedflib.EdfReader(str(path)).close()
    return edfio.read_edf(path, lazy_load_data=False), remarks


def test_notes_of_any_length_and_number_come_back_whole(tmp_path, source):
    notes = [Annotation(1.5, 2.25, DOSE * 3), *(Annotation(2 + n / 512, None, f"spike {n}") for n in range(2000))]
    found, remarks = export(tmp_path, neuroscan.read(source), notes)
    assert [note.text for note in found.annotations] == [note.text for note in notes] and remarks == []
    again = neuroscan.read(tmp_path / "out.edf")
    assert (again.start, again.annotations[0]) == (START, notes[0])
    np.testing.assert_allclose([note.onset for note in found.annotations], [n.onset_s for n in notes], atol=1e-6)
    np.testing.assert_allclose(again.read(1), DATA[1], atol=0.01)


def test_the_header_keeps_filters_sensors_the_study_and_a_long_id(tmp_path, source):
    patient = HeaderPatient("1.2.840.113619.2.55.3.604688119.971", "Ann Lee", "F", date(1951, 5, 2))
    found, remarks = export(tmp_path, neuroscan.read(source), patient=patient)
    assert (found.signals[0].prefiltering, found.signals[0].transducer_type) == (
        "HP:0.5Hz LP:70Hz N:50Hz",
        "AgAgCl cup",
    )
    assert found.local_recording_identification == "Startdate 02-MAR-2021 EEG-77 Tech_Smith NKC-1200"
    assert (neuroscan.read(tmp_path / "out.edf").patient, remarks) == (patient, [])


@pytest.mark.parametrize(
    ("name", "plain"), [("Søren Ærø", "Soren_Aero"), ("Łucja Groß", "Lucja_Gross"), ("Мария", "Mariya")]
)
def test_a_name_is_transliterated_and_kept_in_a_note(tmp_path, source, name, plain):
    found, remarks = export(tmp_path, neuroscan.read(source), patient=HeaderPatient("P1", name))
    assert found.patient.name == plain
    assert [note.text for note in found.annotations] == remarks == [f"Patient name: {name}"]


def test_what_overflows_a_field_is_kept_in_a_note(tmp_path):
    label = "Left sphenoidal, deep"
    recording = neuroscan.from_array(DATA, rate_hz=256, labels=[label, "Right"])
    _, remarks = export(
        tmp_path, recording, patient=HeaderPatient("7" * 90, "Annabelle Lee-Smith"), start=datetime(1979, 1, 2)
    )
    assert [remark.partition(": ")[2] for remark in remarks] == [
        "7" * 90,
        "Annabelle Lee-Smith",
        "1979-01-02 00:00:00",
        label,
    ]


def test_an_anonymised_file_has_no_date_patient_or_technician(tmp_path, source):
    found, _ = export(tmp_path, neuroscan.read(source), start=None)
    assert (found.local_patient_identification, found.local_recording_identification) == (
        "X X X X",
        "Startdate X X X X",
    )
    assert neuroscan.read(tmp_path / "out.edf").start is None


def test_a_corrected_channel_is_exported_as_what_it_is(tmp_path, source):
    found, remarks = export(tmp_path, open_recording(source, ReadOptions(mapping={"Ch2": "T4"})))
    assert (found.labels, remarks) == (("EEG C3", "EEG T8"), ["Label of signal 2: Ch2"])


def test_each_loss_in_the_samples_is_said(tmp_path):
    data = np.vstack([DATA, DATA[:1] * 1e-6, DATA[:1]])
    data[0, 100:200], data[1, 0] = np.nan, 250_000
    recording = neuroscan.from_array(data, rate_hz=256, labels=["C3", "C4", "O1", "O2"])
    channels = (*recording.channels[:3], replace(recording.channels[3], set_aside="it is a placeholder"))
    _, remarks = export(tmp_path, replace(recording, channels=channels))
    assert [remark.rpartition(": ")[2] for remark in remarks] == ["O2", "C3", "C4"]


def test_a_channel_that_is_marked_as_bad_is_kept_and_named(tmp_path):
    recording = neuroscan.from_array(DATA, rate_hz=256, labels=["C3", "C4"])
    channels = (recording.channels[0], replace(recording.channels[1], is_bad=True, set_aside="marked as bad"))
    found, remarks = export(tmp_path, replace(recording, channels=channels))
    np.testing.assert_allclose(found.signals[1].data, DATA[1], atol=0.01)
    assert remarks == ["Marked as bad: C4"]


def test_a_recording_without_signals_is_refused(tmp_path, source):
    with pytest.raises(neuroscan.NeuroScanError, match="holds no signal"):
        export(tmp_path, replace(neuroscan.read(source), channels=()))
    assert not (tmp_path / "out.edf").exists()
