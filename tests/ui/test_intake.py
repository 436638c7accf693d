"""How the Analyse page takes in files."""

import shutil

from neuroscan.dsp.layouts import Layout
from neuroscan.store.filing.worklist import Query
from neuroscan.store.site.machines import Machine
from neuroscan.workflows import browse, machines
from tests.io import writers
from tests.signals import noise, write_edf
from tests.store.helpers import PHYSICIAN
from tests.ui.driver import errors, labelled, page, press, shown, warnings
from tests.ui.test_analyse_page import upload


def stored_recording(app):
    labelled(app.text_input, "Patient ID").set_value("P1").run()
    press(app, "Analyse and read")
    (summary,) = browse.list_records(PHYSICIAN, Query())
    return browse.recording_of(browse.get_record(PHYSICIAN, summary.id))


def test_a_recording_waits_for_its_missing_file_and_is_then_stored_whole(tmp_path):
    header = writers.brainvision(tmp_path)
    files = [header.with_suffix(suffix) for suffix in (".vhdr", ".eeg", ".vmrk")]
    app = upload(page("analyse"), files[0], files[2])
    assert len(errors(app)) == 1 and "rec.eeg, which holds its samples, is missing" in errors(app)[0]
    app = upload(app, *files)
    assert errors(app) == [] and "BrainVision · 3 files · 4 EEG channels" in shown(app)
    recording = stored_recording(app)
    assert [file.read_bytes() for file in recording.files] == [file.read_bytes() for file in files]


def test_a_zip_gives_its_recording_and_names_what_else_it_holds(tmp_path):
    (study := tmp_path / "study").mkdir()
    writers.persyst(study)
    (study / "letter.pdf").write_bytes(b"%PDF-1.7")
    shutil.make_archive(study, "zip", study)
    app = upload(page("analyse"), tmp_path / "study.zip")
    assert "Persyst · 2 files" in shown(app) and "letter.pdf (it is a PDF document)" in warnings(app)


def test_a_kept_mapping_is_announced_and_stays_with_the_record_once_forgotten(tmp_path):
    labels = ("Ch1", "Ch2", "Ch3")
    machines.keep(PHYSICIAN, Machine("Ward 3", labels, {"Ch1": "C3", "Ch2": "C4", "Ch3": "ECG"}))
    app = upload(page("analyse"), write_edf(tmp_path / "a.edf", labels, noise((3, 2560))))
    assert "2 EEG channels" in shown(app) and "channels as kept for Ward 3" in shown(app)
    assert "3 EEG channels" in shown(labelled(app.checkbox, "Use it").uncheck().run())
    recording = stored_recording(labelled(app.checkbox, "Use it").check().run())
    machines.forget(PHYSICIAN, "Ward 3")
    assert [site.electrode for site in recording.sites.values()] == ["C3", "C4"]


def test_the_layout_can_be_corrected_and_kept(tmp_path):
    app = upload(page("analyse"), write_edf(tmp_path / "a.edf", ["F3", "F4"], noise((2, 2560))))
    labelled(app.selectbox, "The labels are those of").set_value(Layout.INTRACRANIAL).run()
    assert "the detector is for scalp EEG" in warnings(app)
    labelled(app.text_input, "Name of this EEG machine").set_value("Theatre")
    press(app, "Keep for this machine")
    assert machines.matching(PHYSICIAN, ["F3", "F4"]) == [Machine("Theatre", ("F3", "F4"), {}, Layout.INTRACRANIAL)]
    assert "channels as kept for Theatre" in shown(app)
