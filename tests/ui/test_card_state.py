"""No correction wipes another choice, and nothing passes to the next patient."""

from datetime import datetime

import pytest

from neuroscan.analysis.plan import Kind
from neuroscan.catalog.grid import Experiment
from neuroscan.catalog.operating_points import OperatingPoint
from neuroscan.dsp.layouts import Layout
from neuroscan.store.site.settings import Settings
from neuroscan.workflows import administration, browse
from tests.io import writers
from tests.signals import bonn_like, noise, write_column, write_edf
from tests.store.helpers import PHYSICIAN
from tests.ui.driver import errors, labelled, page, press, warnings
from tests.ui.test_analyse_page import pasted, stored, upload


def as_text(values):
    return " ".join(map(str, values))


def type_case(app):
    labelled(app.text_input, "Patient ID").set_value("P1")
    labelled(app.text_area, "Indication").set_value("First fit")
    return app.run()


def case_shown(app):
    return labelled(app.text_input, "Patient ID").value, labelled(app.text_area, "Indication").value


def choose_source(app, way):
    return labelled(app.radio, "Source").set_value(way).run()


def test_every_choice_outlasts_a_correction_that_makes_the_file_unreadable(tmp_path):
    app = upload(page("analyse"), write_column(tmp_path / "a.txt", noise(6000)))
    labelled(app.number_input, "Sampling rate").set_value(200.0).run()
    labelled(app.radio, "Analysis").set_value(Kind.SCAN).run()
    labelled(app.datetime_input, "Recording started").set_value(datetime(2024, 3, 4, 5, 6))
    labelled(app.selectbox, "Operating point").set_value(OperatingPoint.SENSITIVE)
    labelled(app.checkbox, "ICU patterns").check()
    labelled(type_case(app).number_input, "Sampling rate").set_value(None).run()
    assert "Operating point" not in [box.label for box in app.selectbox]
    labelled(app.number_input, "Sampling rate").set_value(20.0).run()
    assert "no usable EEG channel" in errors(app)[0]
    labelled(app.number_input, "Sampling rate").set_value(250.0).run()
    assert labelled(app.selectbox, "Operating point").value is OperatingPoint.SENSITIVE
    press(app, "Analyse and read")
    (record,) = stored()
    given, plan = record.submission, record.submission.plan
    assert (plan.kind, plan.operating_point, plan.extras) == (Kind.SCAN, OperatingPoint.SENSITIVE, ("patterns",))
    assert (given.started, given.note, given.span_s) == (datetime(2024, 3, 4, 5, 6), "First fit", 24)


def test_a_classification_stays_one_with_its_model_through_corrections_and_a_look_at_the_scan(files):
    app = upload(page("analyse"), files["a"])
    labelled(app.radio, "Analysis").set_value(Kind.CLASSIFY).run()
    labelled(app.selectbox, "What to tell apart").set_value(Experiment.SEIZURE_OR_NOT)
    labelled(app.selectbox, "Channel to classify").set_value(7).run()
    labelled(app.radio, "Analysis").set_value(Kind.SCAN).run()
    labelled(app.radio, "Analysis").set_value(Kind.CLASSIFY).run()
    labelled(app.selectbox, "The labels are those of").set_value(Layout.INTRACRANIAL).run()
    press(app, "Analyse and read")
    plan = stored()[0].submission.plan
    assert (plan.kind, plan.choice.experiment, plan.channel) == (Kind.CLASSIFY, Experiment.SEIZURE_OR_NOT, 7)


def test_a_classification_stays_one_after_its_typed_channel_is_kept_for_the_machine(tmp_path):
    app = upload(page("analyse"), write_edf(tmp_path / "a.edf", ["X7"], noise((1, 7680))))
    # AppTest cannot type into a table.
    (draft,) = app.session_state["page_state"]["desk"][1]._chosen.values()
    draft.answers.set("channels", {"X7": "C3"})
    draft.grid = None
    labelled(app.run().text_input, "Name of this EEG machine").set_value("Rig")
    labelled(press(app, "Keep for this machine").selectbox, "Unit").set_value("uV").run()
    assert labelled(app.radio, "Analysis").value is Kind.CLASSIFY


def test_the_page_does_not_leave_by_itself_while_another_source_holds_a_card(files):
    app = choose_source(type_case(pasted(as_text(bonn_like("healthy")))), "Upload files")
    press(upload(app, files["a"]), "Analyse and read")
    assert (len(stored()), [title.value for title in app.title]) == (1, ["Analyse an EEG"])
    assert case_shown(choose_source(app, "Paste values")) == ("P1", "First fit")


def test_the_patient_stays_when_the_missing_marker_file_is_added(tmp_path):
    header = writers.brainvision(tmp_path)
    parts = [header.with_suffix(suffix) for suffix in (".vhdr", ".eeg", ".vmrk")]
    app = type_case(upload(page("analyse"), *parts[:2]))
    assert "rec.vmrk is missing" in warnings(app)
    press(upload(app, *parts), "Analyse and read")
    (record,) = stored()
    assert (record.summary.patient.code, record.submission.note, len(record.files)) == ("P1", "First fit", 3)


def test_other_samples_under_the_same_header_get_an_empty_card(tmp_path):
    header = writers.brainvision(tmp_path)
    samples = header.with_suffix(".eeg")
    app = type_case(upload(page("analyse"), header, samples))
    samples.write_bytes(samples.read_bytes()[4000:])
    assert case_shown(upload(app, header, samples)) == ("", "")


def test_the_patient_stays_when_pasted_values_are_edited_and_is_questioned_when_they_are_replaced():
    values = bonn_like("seizure")
    app = type_case(pasted(as_text(values)))
    labelled(app.text_area, "Values").set_value(as_text(values[1:])).run()
    assert (case_shown(app), "has changed" in warnings(app)) == (("P1", "First fit"), False)
    labelled(app.text_area, "Values").set_value(as_text(bonn_like("healthy")))
    assert stored() == [] and "has just changed" in press(app, "Analyse and read").markdown[-1].value
    press(app, "Analyse and read")
    assert ("The recording has changed since the details were typed" in warnings(app), stored()) == (True, [])
    press(app, "Analyse anyway")
    assert stored()[0].file.read_text() == as_text(bonn_like("healthy"))


@pytest.mark.parametrize(("way", "other"), [("Upload files", "Paste values"), ("Paste values", "Upload files")])
def test_each_source_keeps_its_own_patient_while_another_is_shown(files, way, other):
    app = choose_source(upload(pasted(as_text(bonn_like("healthy"))), files["nobody"]), way)
    assert case_shown(choose_source(type_case(app), other)) == ("", "")
    assert case_shown(choose_source(app, way)) == ("P1", "First fit")


def test_a_file_of_the_import_folder_that_becomes_another_patients_is_not_stored_unseen(tmp_path, files):
    (folder := tmp_path.resolve() / "import").mkdir()
    (export := folder / "export.edf").write_bytes(files["a"].read_bytes())
    administration.change_settings(PHYSICIAN, Settings(import_folder=str(folder)))
    app = choose_source(page("analyse"), "Import folder")
    app.multiselect[0].set_value([export]).run()
    export.write_bytes(files["b"].read_bytes())
    assert "the file has changed since it was shown" in errors(press(app, "Analyse and read"))[0]
    assert (stored(), case_shown(app)) == ([], ("B-2", ""))
    labelled(app.text_area, "Indication").set_value("On warfarin").run()
    export.write_bytes(files["a"].read_bytes())
    press(app, "Analyse and read")
    assert (stored(), case_shown(app)) == ([], ("A-1", "On warfarin"))
    assert "The indication was typed for another patient ID" in warnings(app)


def test_a_bad_channel_is_taken_back_in_its_place_for_this_file_only(tmp_path):
    raw = writers.raw_of()
    raw.info["bads"] = ["C3"]
    first, second = (raw.save(tmp_path / f"{name}_raw.fif", verbose="error")[0] for name in "ab")
    app = upload(page("analyse"), first)
    labelled(app.multiselect, "Use although marked as bad").set_value(["C3"]).run()
    assert "used as the user asked: C3" in warnings(app)
    assert "Keep for this machine" not in [button.label for button in app.button]
    assert "not scanned: C3" in warnings(upload(app, second))
    labelled(app.multiselect, "Use although marked as bad").set_value(["C3"]).run()
    press(type_case(app), "Analyse and read")
    (record,) = stored()
    assert browse.recording_of(record).sites[1].name == "C3"
