"""One package and one line of registration are all that a new analysis takes."""

import base64
import json
from unittest.mock import Mock, patch

import numpy as np
import pytest

from neuroscan.analysis import registry
from neuroscan.analysis.plan import Kind, Plan
from neuroscan.analysis.progress import CancelledError
from neuroscan.analysis.running import run_plan
from neuroscan.dsp.spans import Span
from neuroscan.errors import StoreError, UnusableSignalError
from neuroscan.findings import Verdict
from neuroscan.io.reader import open_recording
from neuroscan.notices import Place
from neuroscan.presentation import signing
from neuroscan.ui.reader.opening import opening
from neuroscan.workflows import browse, exports, marking, reports, safekeeping
from tests.analysis.loudness.analysis import ANALYSIS, LOUD_SECOND, Loudness
from tests.report.records import accept_all, current, page_texts
from tests.signals import scalp, write_edf
from tests.store.helpers import PHYSICIAN, result_of

STATEMENT = "The loudest second begins at 50 s."
WARNING = "Loudness was measured in 18 traces."


@pytest.fixture
def registered():
    with patch.dict(registry.ANALYSES), patch.dict(registry.KINDS):
        registry.register(ANALYSIS)
        yield


@pytest.fixture
def loud_file(tmp_path):
    """A seizure from 10 to 35 s, and a far louder second at 50 s."""
    labels, data = scalp(60, ((10, 35, "T7"),))
    data = data.copy()
    data[0, 50 * 256 : 51 * 256] += 600 * np.sin(2 * np.pi * 8 * np.arange(256) / 256)
    return write_edf(tmp_path / "loud.edf", labels, data)


@pytest.fixture
def record(registered, cli, loud_file):
    outcome = cli("analyse", loud_file, "--patient-id", "A")
    assert (outcome.status, WARNING in outcome.stderr) == (0, True)
    return current()


def confirm(record):
    marking.decide(PHYSICIAN, record.id, record.findings.of_kind(LOUD_SECOND)[0].id, Verdict.CONFIRMED)


def test_it_is_in_the_store(record):
    result = result_of(record, "loudness")
    (found,) = record.findings.of_kind(LOUD_SECOND)
    assert (found.span, found.standing, result.details.seizures_given) == (Span(50, 51), "suggested", 1)
    assert (result.tracks[0].values.argmax(), result.statements[0].text) == (50, STATEMENT)
    assert record.says(Place.BANNER_ALERT) == ("1 loud seconds wait",)
    confirm(record)
    assert (current().says(Place.BANNER_ALERT), safekeeping.verify(PHYSICIAN)) == ((), [])


def test_it_is_in_the_reader(record):
    shown = opening(PHYSICIAN, record.id)
    strip = shown["strips"][-1]
    heights = np.frombuffer(base64.b64decode(strip["series"][0]["top"]), np.uint8)
    assert (strip["name"], strip["ticks"], heights.argmax()) == ("Loudness", {"100": 0.5}, 50)
    assert ("Possible loud second", 50) in [(one["wording"], one["start_s"]) for one in shown["listing"]["findings"]]
    assert "loud" in [kind["name"] for kind in shown["kinds"]]
    assert {"title": "Peak of loudness", "text": STATEMENT, "standing": "suggested", "at_s": 50} in shown["statements"]
    assert WARNING in shown["warnings"]


def test_it_is_in_the_pdf(record):
    confirm(record)
    pages = page_texts(reports.draft_report(PHYSICIAN, record.id))
    text, (appendix,) = " ".join(pages), [page for page in pages if "Appendix" in page]
    assert f"Peak of loudness {STATEMENT} (Not yet reviewed.)" in text
    assert "Interictal findings Loud second" in text and "Loud second, at 0:00:50" in text
    assert "Loudness" in appendix and WARNING in text


def test_it_is_in_the_exports(record, tmp_path):
    confirm(record)
    accept_all()
    exported = json.loads(exports.results_json(PHYSICIAN, record.id))
    (found,) = [one for one in exported["findings"] if one["kind"] == "loud"]
    track, statement = exported["tracks"][-1], next(one for one in exported["statements"] if "loud" in one["key"])
    assert (found["start_s"], found["standing"]) == (50, "confirmed")
    assert (track["name"], track["unit"], np.argmax(track["series"]["All"])) == ("loudness", "µV", 50)
    assert (statement["text"], statement["standing"], WARNING in exported["warnings"]) == (STATEMENT, "accepted", True)
    assert exported["analyses"]["loudness"][0]["notices"] == [
        {"code": "loudness.traces_heard", "fields": {"count": 18}}
    ]
    exports.export_edf(PHYSICIAN, record.id, tmp_path / "out.edf", anonymised=True)
    assert "Loud second (confirmed)" in [note.text for note in open_recording(tmp_path / "out.edf").annotations]


def test_if_it_fails_the_scan_stands_and_says_so(registered, cli, loud_file, monkeypatch):
    class Echo(Loudness):
        name = "echo"
        when_failed = "The echo was not measured"
        needs = ("loudness",)

    def refuse(*arguments):
        raise UnusableSignalError("it is too quiet")

    registry.register(Echo())
    monkeypatch.setattr(Loudness, "run", refuse)
    assert cli("analyse", loud_file, "--patient-id", "A").status == 0
    assert current().warnings[-2:] == (
        "The loudness was not measured: it is too quiet.",
        "The echo was not measured: it needs the analysis “Loudness”, which was not made.",
    )
    assert current().says(Place.BANNER_ALERT) == ("The loudness was not measured", "The echo was not measured")
    assert "The loudness was not measured: it is too quiet." in signing.cautions(current(), [])
    (exported,) = json.loads(exports.results_json(PHYSICIAN, 1))["analyses"]["loudness"]
    assert exported == {"start_s": 0, "stop_s": 60, "failure": "it is too quiet", "notices": []}
    assert (current().summary.wording, safekeeping.verify(PHYSICIAN)) == ("1 possible seizure", [])


def test_a_bug_in_it_does_not_lose_the_scan_but_a_cancellation_ends_the_run(registered, loud_file, monkeypatch, home):
    recording, plan = open_recording(loud_file), Plan(kind=Kind.SCAN)
    monkeypatch.setattr(Loudness, "run", Mock(side_effect=IndexError))
    answers = run_plan(recording, plan).answers
    assert (len(answers["seizures"][0].findings), answers["loudness"][0].cause) == (
        1,
        "an unexpected error; see the error log",
    )
    assert "IndexError" in (home / "logs" / "errors.jsonl").read_text()
    monkeypatch.setattr(Loudness, "run", Mock(side_effect=CancelledError))
    with pytest.raises(CancelledError):
        run_plan(recording, plan)


def test_a_release_that_lacks_it_refuses_the_record_rather_than_show_a_part(record):
    del registry.ANALYSES["loudness"]
    with pytest.raises(StoreError, match="'loudness', which this release lacks"):
        browse.get_record(PHYSICIAN, record.id)
