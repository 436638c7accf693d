"""Several files at once: each has a fate, and a card makes one record at most."""

import asyncio
import os
import sqlite3
import tempfile
import threading
from contextlib import closing

import pytest

from neuroscan.errors import StoreError
from neuroscan.store import database
from neuroscan.ui import application
from neuroscan.ui.analyse import fates
from neuroscan.workflows import administration, analyse, batches, job_queue
from neuroscan.workflows.access import local_user
from tests.signals import scalp, write_edf
from tests.store.helpers import PHYSICIAN, scan_analysis
from tests.ui.driver import errors, labelled, page, press
from tests.ui.test_analyse_page import stored, upload
from tests.workflows.job_process import wait_for_jobs


@pytest.fixture
def quick(monkeypatch):
    monkeypatch.setattr(analyse, "run_plan", lambda recording, plan, progress: scan_analysis(recording, ()))


def listed(app):
    return [line.value.replace("\\", "") for line in app.markdown if line.value.startswith("**")]


def test_each_file_has_its_own_patient_and_fate_and_no_card_is_left(home, files, quick):
    app = upload(page("analyse"), files["a"], files["b"], files["nobody"])
    [box for box in app.checkbox if box.label == "The same patient as above"][-1].check().run()
    press(app, "Analyse and read")
    assert (list(app.text_input), app.file_uploader[0].value or []) == ([], [])
    wait_for_jobs()
    assert listed(page("analyse")) == [
        "**a.edf** · Stored as record 1 of A-1. No seizure detected.",
        "**b.edf** · Stored as record 2 of B-2. No seizure detected.",
        "**nobody.edf** · Stored as record 3 of B-2. No seizure detected.",
    ]
    with closing(sqlite3.connect(home / database.FILE_NAME)) as connection:
        assert connection.execute("SELECT record_id, payload FROM jobs").fetchall() == [(n, "null") for n in (1, 2, 3)]
    administration.erase_patient(PHYSICIAN, "B-2")
    assert len(listed(app.run())) == 1


def test_leaving_the_page_while_the_first_file_is_stored_loses_no_file_and_no_text(files, quick, monkeypatch):
    may_store, store = threading.Event(), analyse.store
    monkeypatch.setattr(analyse, "store", lambda *arguments: may_store.wait(120) and store(*arguments))
    app = upload(page("analyse"), files["a"], files["b"])
    app.text_area[1].set_value("Second patient's history")
    with monkeypatch.context() as clicked:
        clicked.setattr(fates, "wait_for_next", lambda awaited: fates.go_to("records"))
        assert press(app, "Analyse and read").title[0].value == "Records"
    assert (listed(page("analyse")), stored()) == (["**a.edf** · Being stored.", "**b.edf** · Being stored."], [])
    may_store.set()
    batches.wait_until_stored()
    wait_for_jobs()
    assert [(record.submission.note, record.summary.state) for record in stored()] == [
        ("", "done"),
        ("Second patient's history", "done"),
    ]


def test_the_server_stops_only_once_every_file_is_stored(files, quick, monkeypatch, server):
    may_store, store = threading.Event(), analyse.store
    monkeypatch.setattr(analyse, "store", lambda *arguments: may_store.wait(120) and store(*arguments))
    monkeypatch.setattr(fates, "wait_for_next", lambda awaited: fates.go_to("records"))
    # Starting and stopping change these for the whole process.
    monkeypatch.setattr(os, "umask", lambda mask: 0)
    monkeypatch.setattr(tempfile, "tempdir", tempfile.tempdir)
    monkeypatch.setattr(job_queue, "stop", lambda: None)
    server["server.headless"] = True

    async def serve():
        async with application.options()["lifespan"](None):
            press(upload(page("analyse"), files["a"], files["b"]), "Analyse and read")
            asyncio.get_running_loop().call_soon(may_store.set)
        return [record.summary.patient.code for record in stored()]

    assert asyncio.run(serve()) == ["A-1", "B-2"]
    wait_for_jobs()


def test_a_file_that_arrives_with_the_press_is_neither_stored_unseen_nor_dropped(files):
    app = upload(page("analyse"), files["a"])
    labelled(app.button, "Analyse and read").click()
    upload(app, files["a"], files["b"])
    assert ([title.value for title in app.subheader], stored()) == (["a.edf", "b.edf"], [])
    assert "has just changed" in app.markdown[-1].value


def test_another_page_tells_once_of_a_file_that_was_not_stored():
    batches.hand_in(local_user(), [batches.Entry(key="k", file_name="a.edf", refusal="the disk is full")])
    toasts = [[toast.value for toast in page("records").toast] for _ in range(2)]
    assert toasts == [["1 file could not be stored. The Analyse page says why."], []]


def test_only_a_refused_file_keeps_its_card_and_an_unreadable_one_is_listed(files, quick, tmp_path):
    (cut := tmp_path / "cut.zip").write_bytes(b"PK\x03\x04 and no more")
    app = press(upload(page("analyse"), files["nobody"], files["a"], cut), "Analyse and read")
    assert [title.value for title in app.subheader] == ["nobody.edf"]
    assert "nobody.edf: the patient ID is empty" in errors(app)[0]
    assert "**cut.zip** · Not stored: the archive is damaged" in errors(app)[1]
    assert listed(app)[0].startswith("**a.edf** · Stored as record 1 of A-1.")
    labelled(app.text_input, "Patient ID").set_value("P1")
    press(app, "Analyse and read")
    assert [record.summary.patient.code for record in stored()] == ["A-1", "P1"]


def test_a_file_that_the_disk_refused_is_corrected_after_a_reload_and_stored_once(files, quick, monkeypatch):
    def refuse_the_second(user, request, *rest, store=analyse.store):
        if request.file_name == "nobody.edf":
            raise StoreError("the disk is full")
        return store(user, request, *rest)

    first_tab = upload(page("analyse"), files["a"], files["nobody"])
    labelled(first_tab.text_area, "Indication").set_value("First fit")
    labelled(first_tab.checkbox, "The same patient as above").check()
    with monkeypatch.context() as full:
        full.setattr(analyse, "store", refuse_the_second)
        assert errors(press(first_tab, "Analyse and read")) == ["nobody.edf: the disk is full."]
    app = page("analyse")
    assert errors(app) == ["**nobody.edf** · Not stored: the disk is full."]
    press(press(app, "Correct"), "Analyse and read")
    labelled(first_tab.text_area, "Indication").set_value("Changed in the old tab")
    press(first_tab, "Analyse and read")
    assert [(record.summary.patient.code, record.submission.note) for record in stored()] == [("A-1", "First fit")] * 2


def test_a_lone_file_that_the_analysis_refuses_comes_back_with_its_text(tmp_path):
    labels, microvolts = scalp(30)
    app = upload(page("analyse"), write_edf(tmp_path / "tiny.edf", labels, microvolts / 1000))
    labelled(app.text_input, "Patient ID").set_value("P1")
    labelled(app.text_area, "Indication").set_value("First fit")
    assert ("check the unit" in errors(press(app, "Analyse and read"))[0], stored()) == (True, [])
    assert [field.label for field in app.expander[0].selectbox if field.label == "Unit"] == [], "it is in plain sight"
    labelled(app.selectbox, "Unit").set_value("mV").run()
    assert errors(app) == []
    press(app, "Analyse and read")
    assert [(record.submission.note, record.submission.plan.read.unit) for record in stored()] == [("First fit", "mV")]
    assert listed(page("analyse")) == errors(page("analyse")) == []
