"""What the reader is told of a record that is live, or that gains files."""

import json
import math
import threading
from dataclasses import replace
from datetime import timedelta

import numpy as np
import pytest

from neuroscan.analysis.live.tail import Tail
from neuroscan.analysis.seizures.analysis import PROBABILITY
from neuroscan.analysis.tracks import Track
from neuroscan.dsp.spans import Span
from neuroscan.errors import AccessDeniedError, ModelUnavailableError
from neuroscan.findings import SEIZURE, Verdict
from neuroscan.io.reader import open_recording
from neuroscan.store.database import now, writing
from neuroscan.store.live import followed, tails
from neuroscan.store.review import findings
from neuroscan.ui.reader import handlers, strips
from neuroscan.workflows import browse, joining, marking, spans, worker
from neuroscan.workflows.access import User
from tests.recorder import START, Recorder
from tests.signals import noise, scalp
from tests.store.helpers import PHYSICIAN, scan_analysis, store_scan, store_unanalysed, suggested
from tests.ui.driver import errors, page, press
from tests.ui.reader.test_handlers import VIEW, call, unpacked
from tests.workflows.job_process import wait_for_jobs


def recorded(path, seconds=60, after_s=0, further_channel=None):
    labels, data = scalp(60)
    if further_channel:
        labels, data = [*labels, further_channel], np.vstack([data, noise(data.shape[1])])
    return Recorder(path, labels, data, start=START + timedelta(seconds=after_s)).write(seconds).finish().path


def add_file(record_id, path):
    joining.add_files(PHYSICIAN, record_id, [joining.File(path, path.name)])


def opening(record_id):
    return json.loads(call(handlers.get_opening, PHYSICIAN, record_id))


def changes_since(known, record_id):
    return json.loads(call(handlers.get_growth, PHYSICIAN, record_id, known["stamps"]))["changes"]


@pytest.fixture
def no_jobs(monkeypatch):
    monkeypatch.setattr(worker, "catch_up_later", lambda *_: None)


@pytest.fixture
def live(tmp_path):
    """Three minutes, of which the first has its results."""
    first_minute = scan_analysis(open_recording(recorded(tmp_path / "minute.edf")), ((40, 60),))
    record_id = store_unanalysed(recorded(tmp_path / "live.edf", 180))
    with writing() as connection:
        spans.store_run(connection, PHYSICIAN.name, record_id, first_minute)
        followed.add(connection, record_id, tmp_path / "live.edf", "Bed 1", "{}")
    return record_id


def put_tail(record_id, probabilities, **fields):
    track = Track(kind=PROBABILITY, start_s=60, step_s=1, values=np.array([probabilities], np.float32))
    with writing() as connection:
        tails.put(connection, record_id, Tail(span=Span(60, track.stop_s), tracks=(track,), **fields))


def test_a_poll_that_finds_nothing_new_sends_nothing_and_loads_no_results(live, monkeypatch):
    known = opening(live)
    monkeypatch.delattr(browse, "get_record")
    assert set(changes_since(known, live)) == {"freshness", "stamps"}
    put_tail(live, [0.1] * 120)
    assert set(changes_since(known, live)) == {"freshness", "stamps", "tail", "provisional"}
    with pytest.raises(AccessDeniedError):
        call(handlers.get_growth, User(PHYSICIAN.name, None), live, known["stamps"])


def test_the_opening_uses_the_record_that_the_page_loaded_unless_it_has_changed(live, monkeypatch):
    expected = opening(live)["listing"]
    page("review", record=str(live))
    with monkeypatch.context() as patch:
        patch.delattr(browse, "get_record")
        assert opening(live)["listing"] == expected
    page("review", record=str(live))
    marking.decide(PHYSICIAN, live, expected["findings"][0]["id"], Verdict.REJECTED)
    assert [found["standing"] for found in opening(live)["listing"]["findings"]] == ["rejected"]


def test_the_tail_is_provisional_and_names_all_the_time_that_has_no_answer(live):
    assert opening(live)["tail"]["stretches"] == [
        {"start_s": 60, "stop_s": 180, "text": "Not analysed yet", "traces": None}
    ]
    put_tail(live, [0.1] * 30 + [np.nan] * 20 + [0.9] * 50, events=(Span(40, 60), Span(110, 160)))
    shown = opening(live)
    (stored,) = shown["listing"]["findings"]
    assert (stored["start_s"], stored["standing"]) == (40, "suggested")
    assert shown["provisional"] == [{"start_s": 110, "stop_s": 160, "colour": stored["colour"]}]
    assert [(one["start_s"], one["stop_s"], one["text"]) for one in shown["tail"]["stretches"]] == [
        (90, 110, "Not analysed"),
        (160, 180, "Not analysed yet"),
    ]


@pytest.mark.parametrize(
    ("column", "value", "words"),
    [
        ("signal_at", lambda: (now() - timedelta(minutes=20)).isoformat(), "No new signal for 20 min."),
        ("problem", lambda: "the share is gone", ": the share is gone."),
        ("held", lambda: "its header names another patient", "Held: its header names another patient."),
        ("owner", lambda: None, "NeuroScan is not following this recording just now."),
    ],
)
def test_a_recording_that_brings_no_signal_never_looks_live(live, column, value, words):
    known = opening(live)
    with writing() as connection:
        connection.execute(f"UPDATE followed SET {column} = ?", (value(),))
    freshness = changes_since(known, live)["freshness"]
    assert words in freshness["words"]
    assert (known["freshness"]["is_fine"], freshness["is_fine"]) == (True, False)


def test_once_it_has_ended_what_the_tail_answered_for_is_not_analysed(live):
    put_tail(live, [0.9] * 120, events=(Span(60, 180),), electrodes_off=("T7", "O1"))
    known = opening(live)
    assert (known["freshness"]["caution"], known["stretches"]) == ("Not working: T7, O1.", [])
    with writing() as connection:
        followed.remove(connection, live)
    changes = changes_since(known, live)
    assert (changes["freshness"], changes["tail"], changes["provisional"]) == (None, None, [])
    assert [(one["start_s"], one["stop_s"]) for one in changes["stretches"]] == [(60, 180)]


def test_a_comment_passes_to_the_longer_suggestion_but_a_decision_does_not(live):
    with writing() as connection:
        longer = replace(suggested(SEIZURE, (40, 100), 0.9), replaces=(0,))
        findings.add(connection, live, longer, result_number=1)

    def send(**command):
        return json.loads(call(handlers.run_command, PHYSICIAN, live, {"id": 0, "version": 0, **command}))

    assert "is now suggested as the longer event 2" in send(type="decide", verdict="rejected")["conflict"]
    (found,) = send(type="change", comment="head turns right")["listing"]["findings"]
    assert (found["stop_s"], found["standing"], found["comment"]) == (100, "suggested", "head turns right")


def test_an_open_reader_gains_a_further_file_with_its_border_gap_and_channels(tmp_path, no_jobs):
    record_id = store_scan(recorded(tmp_path / "first.edf"))
    known = opening(record_id)
    add_file(record_id, recorded(tmp_path / "second.edf", after_s=90, further_channel="EOG left"))
    changes = changes_since(known, record_id)
    assert (changes["span_s"], changes["gaps"], changes["days"]) == (150, [{"start_s": 60, "stop_s": 90}], [])
    assert changes["borders"] == [{"at_s": 90, "text": "File 2 begins: second.edf"}]
    assert changes["stamps"]["channels"] != known["stamps"]["channels"]
    rows = unpacked(call(handlers.get_block, PHYSICIAN, record_id, VIEW, number=1))
    assert np.isnan(rows["F7-T7"][: 256 * 30]).all()
    assert np.isfinite([rows["F7-T7"][256 * 30 :], rows["EOG left"][256 * 30 :]]).all()


def test_a_recording_of_over_a_day_is_parted_at_midnight(tmp_path, no_jobs):
    record_id = store_scan(recorded(tmp_path / "first.edf"))
    add_file(record_id, recorded(tmp_path / "last.edf", after_s=2 * 86_400))
    shown = opening(record_id)
    assert [(day["title"], day["start_s"] / 3600) for day in shown["days"]] == [
        ("Day 1, 2021-03-02", 0),
        ("Day 2, 2021-03-03", 14),
        ("Day 3, 2021-03-04", 38),
    ]


def test_trends_are_condensed_for_the_whole_and_sent_in_full_for_a_zoom(scalp_file, monkeypatch):
    monkeypatch.setattr(strips, "_MOST_COLUMNS", 20)
    record_id = store_scan(scalp_file)
    shown = opening(record_id)
    fine = json.loads(call(handlers.get_trends, PHYSICIAN, record_id, {"start_s": 30, "stop_s": 50}))
    whole, zoomed = (next(one for one in own if one["name"] == PROBABILITY.title) for own in (shown["strips"], fine))
    assert (whole["step_s"], zoomed["start_s"], zoomed["step_s"]) == (math.ceil(shown["span_s"] / 20), 30, 1)


def test_the_page_shows_the_rest_being_analysed_and_offers_it_again_after_a_failure(tmp_path, monkeypatch):
    has_begun, may_end = threading.Event(), threading.Event()

    def failing(recording, plan, progress, span):
        has_begun.set()
        may_end.wait(120)
        raise ModelUnavailableError("no detector")

    record_id = store_scan(recorded(tmp_path / "first.edf"))
    with monkeypatch.context() as patch:
        patch.setattr(spans, "run_plan", failing)
        add_file(record_id, recorded(tmp_path / "second.edf", after_s=60))
        assert has_begun.wait(60)
        (bar,) = page("review", record=str(record_id)).get("progress")
        may_end.set()
        wait_for_jobs()
    assert bar.proto.text.startswith("Analysing the rest of the recording.")
    app = page("review", record=str(record_id))
    assert errors(app) == ["Part of this recording is not analysed (no detector)."]
    press(app, "Analyse the rest")
    wait_for_jobs()
    assert (errors(app.run()), browse.get_record(PHYSICIAN, record_id).not_analysed) == ([], [])
