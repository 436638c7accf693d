"""The results and submissions of database versions 1 to 4, read as today's."""

import io
import json
import sqlite3
import zipfile
from contextlib import closing

import numpy as np
import pytest

from neuroscan.analysis.seizures import notices
from neuroscan.dsp.spans import Span
from neuroscan.io.reader import open_recording
from neuroscan.notices import Place, words_at
from neuroscan.store import database
from neuroscan.store.filing.submission import submission_from
from neuroscan.store.results.old_formats import results_from
from neuroscan.workflows import browse, safekeeping
from tests.store.helpers import FIXTURES, PHYSICIAN, result_of, scan_analysis, tamper

BORDERLINE = "Borderline activity, which the sensitive operating point would suggest, begins at 0:00:25."
OTHER_PATIENT = "The file's header gives another patient name. Check that it is the right patient."


def stored_scan(tmp_path, version):
    """The row of `analyses` that this version wrote for a scan."""
    with zipfile.ZipFile(FIXTURES / f"store-{version}.zip") as archive:
        file = archive.extract(database.FILE_NAME, tmp_path / "old")
    with closing(sqlite3.connect(file)) as connection:
        connection.row_factory = sqlite3.Row
        return dict(connection.execute("SELECT * FROM analyses WHERE record_id = 2").fetchone())


@pytest.mark.parametrize(("has_candidates", "warned"), [(True, False), (False, True)], ids=["findings", "older result"])
def test_borderline_activity_is_a_warning_only_where_it_is_no_finding(tmp_path, has_candidates, warned):
    row = stored_scan(tmp_path, 4)
    suggestion = json.loads(row["suggestion"]) | {"notes": ["A note."]}
    candidates = suggestion["scan"]["events"] if has_candidates else []
    suggestion["scan"] |= {"warnings": [BORDERLINE, "Another."], "candidates": candidates}
    result = results_from(json.dumps(suggestion), row["probability"], row["trends"])["seizures"]
    assert words_at(Place.WARNING, result.notices) == (BORDERLINE,) * warned + ("Another.", "A note.")


def test_a_new_result_does_not_warn_of_the_candidates_that_it_has_as_findings(small_file):
    noticed = (notices.BORDERLINE(onsets_s=[25]), notices.NO_PLACES())
    run = scan_analysis(open_recording(small_file), [], [(25, 30)], notices=noticed)
    assert (noticed[0].words(Place.WARNING), run.answers["seizures"][0].notices) == (BORDERLINE, noticed[1:])


@pytest.mark.parametrize(("version", "has_suppression"), [(1, False), (4, True)])
def test_the_probability_and_the_trends_become_tracks_with_the_same_values(tmp_path, version, has_suppression):
    row = stored_scan(tmp_path, version)
    results = results_from(row["suggestion"], row["probability"], row["trends"])
    tracks = {track.kind.name: track for result in results.values() for track in result.tracks}
    assert tracks["seizure_probability"].values.tobytes() == row["probability"]
    assert tracks["seizure_probability"].rule == json.loads(row["suggestion"])["scan"]["threshold"]
    with np.load(io.BytesIO(row["trends"])) as trends:
        np.testing.assert_array_equal(tracks["spectrogram"].values, trends["power"])
        np.testing.assert_array_equal(tracks["aeeg"].values, trends["amplitude"])
    assert ("suppression" in tracks) is has_suppression


def test_old_episodes_of_a_pattern_become_findings_and_their_windows_a_track(tmp_path):
    row = stored_scan(tmp_path, 4)
    suggestion = json.loads(row["suggestion"])
    span = {"start_s": 10, "stop_s": 20}
    shares = {"seizure": 0, "lpd": 0.75, "gpd": 0, "lrda": 0, "grda": 0, "other": 0.25}
    suggestion["patterns"] = {
        "windows": [{"span": span, "probabilities": shares}],
        "model": suggestion["scan"]["model"],
        "episodes": [{"pattern": "lpd", "span": span, "confidence": 0.75, "side": "left", "frequency_hz": 1.5}],
    }
    result = results_from(json.dumps(suggestion), row["probability"], row["trends"])["patterns"]
    ((found,), (track,)) = result.findings, result.tracks
    assert (found.kind.name, found.span, found.side, found.frequency_hz) == ("lpd", Span(10, 20), "left", 1.5)
    assert track.values[track.series.index("LPD"), 15] == 0.75


def test_an_old_submission_keeps_its_choice_of_patterns_and_its_wrong_patient_warning(tmp_path):
    stored = json.loads(stored_scan(tmp_path, 4)["submission"]) | {"warnings": [OTHER_PATIENT, "Another."]}
    stored["plan"]["patterns"] = True
    submission = submission_from(json.dumps(stored))
    assert (submission.plan.extras, submission.warnings) == (("patterns",), ("Another.",))
    assert words_at(Place.WARNING, submission.header_notices) == (OTHER_PATIENT,)
    assert words_at(Place.BANNER_ALERT, submission.header_notices) == ("The file's header names another patient",)


def test_old_results_keep_their_order_and_their_seals(cli, home):
    assert cli("restore", FIXTURES / "store-4.zip").status == 0
    (earlier,) = browse.earlier_runs(PHYSICIAN, 2)
    record = browse.get_record(PHYSICIAN, 2)
    assert (earlier.number, record.run_number, safekeeping.verify(PHYSICIAN)) == (1, 2, [])
    assert result_of(earlier, "seizures").findings and result_of(record, "background").details.measured_s
    tamper(home, "UPDATE old_results SET suggestion = suggestion || ' ' WHERE record_id = 2 AND run = 1")
    assert safekeeping.verify(PHYSICIAN) == ["record 2: its result has changed since it was analysed"]
