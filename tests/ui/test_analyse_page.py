"""From a file to its Review page."""

from datetime import date

import pytest

from neuroscan.analysis.plan import Kind
from neuroscan.catalog.grid import Experiment
from neuroscan.labels import Label
from neuroscan.store.filing.patients import Patient
from neuroscan.store.filing.worklist import Query
from neuroscan.workflows import browse
from tests.signals import bonn_like, noise, patch_edf, scalp, write_edf
from tests.store.helpers import PHYSICIAN, store_scan
from tests.ui.driver import errors, labelled, page, press, shown, wait_for_analyses, warnings


@pytest.fixture
def files(tmp_path):
    """Two patients' recordings, and one whose header names nobody."""
    headers = {"a": "A-1 F 02-MAY-1951 Anna_Adams", "b": "B-2 M 03-JUN-1990 Ben_Brown", "nobody": "X X X X"}
    labels, data = scalp(30)
    return {
        name: patch_edf(write_edf(tmp_path / f"{name}.edf", labels, data), "patient", header)
        for name, header in headers.items()
    }


def upload(app, *paths):
    return app.file_uploader[0].set_value([(p.name, p.read_bytes(), "application/octet-stream") for p in paths]).run()


def pasted(text):
    app = labelled(page("analyse").radio, "Source").set_value("Paste values").run()
    return labelled(app.text_area, "Values").set_value(text).run()


def stored():
    return [browse.get_record(PHYSICIAN, s.id) for s in reversed(browse.list_records(PHYSICIAN, Query()))]


def test_one_press_stores_the_headers_patient_and_opens_the_record(files):
    app = upload(page("analyse"), files["a"])
    assert not app.get("plotly_chart")
    labelled(app.text_area, "Indication").set_value("First fit")
    press(app, "Analyse and read")
    (record,) = stored()
    assert record.summary.patient == Patient("A-1", "Anna Adams", date(1951, 5, 2), "female")
    assert (errors(app), "ns-banner" in shown(app), "Indication: First fit" in shown(app)) == ([], True, True)


def test_nothing_typed_for_one_file_stays_for_the_next(files):
    app = upload(page("analyse"), files["nobody"])
    labelled(app.text_input, "Patient ID").set_value("P1")
    labelled(app.text_input, "Name").set_value("First Patient")
    labelled(app.number_input, "Or age").set_value(71)
    labelled(app.text_area, "Indication").set_value("On warfarin").run()
    press(upload(app, files["b"]), "Analyse and read")
    (record,) = stored()
    assert (record.summary.patient.name, record.submission.note, record.submission.age_years) == ("Ben Brown", "", None)


def test_what_was_typed_outlasts_a_correction_that_fails(files, monkeypatch):
    app = upload(page("analyse"), files["a"])
    labelled(app.text_area, "Indication").set_value("First fit").run()
    with monkeypatch.context() as unreadable:
        unreadable.setattr("neuroscan.ui.analyse.card.take_in", lambda *_: None)
        assert not app.run().text_area
    assert labelled(app.run().text_area, "Indication").value == "First fit"


def test_an_indication_does_not_pass_unseen_to_another_id(files):
    app = upload(page("analyse"), files["nobody"])
    labelled(app.text_input, "Patient ID").set_value("P1")
    labelled(app.text_area, "Indication").set_value("On warfarin").run()
    labelled(app.text_input, "Patient ID").set_value("P2")
    press(app, "Analyse and read")
    assert ("typed for another patient" in warnings(app), stored()) == (True, [])
    labelled(app.text_area, "Indication").set_value("Headache")
    press(app, "Analyse and read")
    assert [(record.summary.patient.code, record.submission.note) for record in stored()] == [("P2", "Headache")]


def test_each_file_of_a_batch_has_its_own_patient(files):
    app = upload(page("analyse"), files["a"], files["b"], files["nobody"])
    [box for box in app.checkbox if box.label == "The same patient as above"][-1].check().run()
    press(app, "Analyse and read")
    assert [record.summary.patient.code for record in stored()] == ["A-1", "B-2", "B-2"]
    assert app.title[0].value == "Records"


def test_a_refused_file_does_not_stop_the_batch_and_the_page_says_what_was_stored(files):
    app = press(upload(page("analyse"), files["nobody"], files["a"]), "Analyse and read")
    assert "nobody.edf: the patient ID is empty" in errors(app)[0]
    assert "a.edf is stored as record 1" in app.success[0].value
    labelled(app.text_input, "Patient ID").set_value("P1")
    press(app, "Analyse and read")
    assert [record.summary.patient.code for record in stored()] == ["A-1", "P1"]


def test_a_name_that_the_header_contradicts_needs_a_second_decision(files):
    app = upload(page("analyse"), files["a"])
    labelled(app.text_input, "Name").set_value("Somebody Else")
    press(app, "Analyse and read")
    assert ("another patient name" in warnings(app), stored()) == (True, [])
    press(app, "Analyse anyway")
    assert stored()[0].summary.patient.name == "Somebody Else"


def test_a_file_that_is_stored_already_is_named(files):
    store_scan(files["nobody"], spans=())
    app = press(upload(page("analyse"), files["nobody"]), "Analyse and read")
    assert "already stored, as record 1 of patient SYN-1" in warnings(app)
    assert len(stored()) == 1


def test_one_recording_under_two_names_in_a_batch_is_noticed_before_either_is_stored(files, tmp_path):
    twin = tmp_path / "twin.edf"
    twin.write_bytes(files["a"].read_bytes())
    app = press(upload(page("analyse"), files["a"], files["b"], twin), "Analyse and read")
    assert "twin.edf: This is the same recording as a.edf, above." in warnings(app)
    assert warnings(app).count("the same recording") == 1
    assert stored() == []


def test_the_demo_opens_from_home_in_one_press_without_a_warning():
    for _ in range(2):
        app = press(page("home"), "Try the demo")
        assert (errors(app), warnings(app)) == ([], "")
        assert "2 possible seizures" in shown(app) and "Synthetic demo" in shown(app)
    (record,) = stored()
    assert record.submission.warnings == ()


def test_the_demo_is_labelled_on_the_analyse_page_too():
    app = labelled(page("analyse").radio, "Source").set_value("Synthetic demo").run()
    assert "not from a patient" in app.info[0].value
    assert (labelled(app.text_input, "Patient ID").value, warnings(app)) == ("DEMO", "")


def test_pasted_values_are_classified_and_the_other_models_can_be_asked():
    app = pasted(" ".join(map(str, bonn_like("seizure"))))
    labelled(app.text_input, "Patient ID").set_value("P1")
    labelled(app.selectbox, "What to tell apart").set_value(Experiment.SEIZURE_OR_NOT).run()
    press(app, "Analyse and read")
    (record,) = stored()
    assert (record.summary.diagnosis, errors(app)) == (Label.SEIZURE, [])
    assert "/Exp5/" in shown(app)
    assert "36 of 36 models" in shown(labelled(app.toggle, "Ask the other").set_value(True).run())


def test_a_missing_rate_is_asked_for_and_a_foreign_signal_is_offered_the_scan():
    app = pasted("\n".join(map(str, noise(6000))))
    assert "does not tell its sampling rate" in warnings(app)
    assert "Analyse and read" not in [button.label for button in app.button]
    labelled(app.number_input, "Sampling rate").set_value(256.0).run()
    labelled(app.text_input, "Patient ID").set_value("P1")
    press(app, "Analyse and read")
    assert "No diagnosis" in shown(app)
    press(app, "Use the seizure scan")
    wait_for_analyses(1)
    assert (stored()[0].summary.kind, errors(app.run())) == (Kind.SCAN, [])


def test_icu_patterns_are_an_experimental_option_that_is_off_at_first(files, monkeypatch):
    monkeypatch.setattr("neuroscan.analysis.patterns.analysis.IcuPatterns.offer", lambda self: "A model.")
    app = upload(page("analyse"), files["a"])
    option = labelled(app.checkbox, "ICU patterns (experimental)")
    assert not option.value
    option.check()
    press(app, "Analyse and read")
    assert stored()[0].submission.plan.extras == ("patterns",)
