"""Audit entries as codes and fields, and the sentences that older stores hold."""

import sqlite3
import zipfile
from contextlib import closing

import pytest

from neuroscan.presentation.tables import audit_rows
from neuroscan.store import database
from neuroscan.store.trail import audit, sentences
from neuroscan.store.trail.codes import MEANINGS, Action, Code, words_of
from neuroscan.workflows import administration, browse, safekeeping
from tests.store.helpers import FIXTURES, MODEL, PHYSICIAN, store_scan, tamper

HASH = "ab" * 32
SEAL = "0123456789abcdef"
UNGUARD = "DROP TRIGGER audit_is_not_changed"
REGUARD = "CREATE TRIGGER audit_is_not_changed BEFORE UPDATE ON audit BEGIN SELECT RAISE(ABORT, 'append-only'); END"
EVENT = {"is_seizure": True, "number": 2}
MARK = {"is_seizure": False, "number": 13}

# Every form of sentence that a release stored.
SENTENCES = [
    (f"SHA-256 {HASH}", Code.RECORDING_STORED, {"sha256": HASH}),
    (
        f"SHA-256 {HASH}, patient number 3, seal {SEAL}",
        Code.RECORDING_STORED,
        {"sha256": HASH, "patient": 3, "seal": SEAL},
    ),
    (
        f"Scan/a, b.keras, SHA-256 {HASH}, seal {SEAL}",
        Code.ANALYSED,
        {"model_path": "Scan/a, b.keras", "model_sha256": HASH, "seal": SEAL},
    ),
    ("failed: MemoryError", Code.ANALYSIS_FAILED, {"error": "MemoryError"}),
    ("", Code.RECORD_VIEWED, {}),
    ("list of records", Code.RECORD_LIST_VIEWED, {}),
    ("list of 1 record", Code.RECORD_LIST_PRINTED, {"count": 1}),
    ("patient's page", Code.PATIENT_VIEWED, {}),
    ("report version 2", Code.REPORT_VIEWED, {"version": 2}),
    (f"finding 13 added, seal {SEAL}", Code.FINDING_ADDED, MARK | {"seal": SEAL}),
    ("4 findings added", Code.FINDINGS_ADDED, {"count": 4}),
    ("event 2 confirmed", Code.FINDING_DECIDED, EVENT | {"verdict": "confirmed"}),
    ("finding 13 rejected", Code.FINDING_DECIDED, MARK | {"verdict": "rejected"}),
    ("event 2 changed", Code.FINDING_CHANGED, EVENT),
    ("finding 13 removed", Code.FINDING_REMOVED, MARK),
    ("decision on event 2 undone", Code.DECISION_UNDONE, EVENT),
    ("decision on 4 findings undone", Code.DECISIONS_UNDONE, {"count": 4}),
    ("finding recorded", Code.OVERALL_FINDING_RECORDED, {}),
    ("conclusion recorded", Code.CONCLUSION_RECORDED, {}),
    ("conclusion taken back", Code.CONCLUSION_TAKEN_BACK, {}),
    ("report text edited", Code.REPORT_TEXT_EDITED, {}),
    ("report page added", Code.REPORT_PAGE_ADDED, {}),
    ("report page changed", Code.REPORT_PAGE_CHANGED, {}),
    ("report page removed", Code.REPORT_PAGE_REMOVED, {}),
    ("similar wave dismissed", Code.SIMILAR_WAVE_DISMISSED, {}),
    ("similar wave restored", Code.SIMILAR_WAVE_RESTORED, {}),
    (f"version 2, SHA-256 {HASH}", Code.REPORT_SIGNED, {"version": 2, "sha256": HASH}),
    ("list of 7 records", Code.RECORD_LIST_EXPORTED, {"count": 7}),
    ("original file", Code.ORIGINAL_EXPORTED, {}),
    ("reviewed events", Code.EVENTS_EXPORTED, {}),
    ("EDF+", Code.EDF_EXPORTED, {"anonymised": False}),
    ("anonymised EDF+", Code.EDF_EXPORTED, {"anonymised": True}),
    ("draft report", Code.DRAFT_EXPORTED, {"encrypted": False}),
    ("report version 2, encrypted", Code.REPORT_EXPORTED, {"version": 2, "encrypted": True}),
    ("backup", Code.BACKUP_MADE, {}),
    ("details of patient number 3 corrected", Code.PATIENT_CORRECTED, {"patient": 3}),
    ("patient number 3 merged into 1", Code.PATIENTS_MERGED, {"dropped": 3, "kept": 1}),
    ("patient's details corrected", Code.RECORD_PATIENT_CORRECTED, {}),
    ("merged into patient number 1", Code.RECORD_PATIENT_MERGED, {"patient": 1}),
    ("moved to patient number 1", Code.RECORD_MOVED, {"patient": 1}),
    ("record withdrawn", Code.RECORD_WITHDRAWN, {}),
    ("record reinstated", Code.RECORD_REINSTATED, {}),
    ("record erased with its patient", Code.RECORD_ERASED, {}),
    ("report version 1 erased", Code.REPORT_ERASED, {"version": 1}),
    ("patient number 3 erased", Code.PATIENT_ERASED, {"patient": 3}),
    ("hospital, notch_hz", Code.SETTINGS_CHANGED, {"names": ["hospital", "notch_hz"]}),
    ("channel mapping kept", Code.CHANNEL_MAPPING_KEPT, {}),
    ("channel mapping removed", Code.CHANNEL_MAPPING_REMOVED, {}),
    (
        "backup restored, records: 5; the database that it replaced could not be read",
        Code.BACKUP_RESTORED,
        {"records": 5, "compared": False},
    ),
    (
        "backup restored, records: 5; erased patients brought back: 1"
        f"; newer entries set aside: 9, the last with hash {HASH}",
        Code.BACKUP_RESTORED,
        {"records": 5, "compared": True, "revived_patients": 1, "newer_entries": 9, "last_hash": HASH},
    ),
]


def stored_rows(home):
    with closing(sqlite3.connect(home / database.FILE_NAME)) as connection:
        return connection.execute("SELECT id, at, actor, action, record_id, detail, hash FROM audit").fetchall()


@pytest.mark.parametrize(("sentence", "code", "fields"), SENTENCES)
def test_a_stored_sentence_gives_the_code_and_fields_that_are_shown_as_it(sentence, code, fields):
    assert sentences.decode(MEANINGS[code].action, sentence) == (code, fields)
    assert words_of(code, fields) == sentence


def test_every_code_has_a_meaning():
    assert set(MEANINGS) == set(Code)


def test_a_new_entry_is_stored_without_words_and_shown_with_them(home, small_file):
    store_scan(small_file)
    analysed = browse.audit_trail(PHYSICIAN)[0]
    assert analysed.code is Code.ANALYSED
    assert analysed.fields == {"model_path": MODEL.path, "model_sha256": MODEL.sha256, "seal": analysed.seal}
    assert analysed.detail == f"{MODEL.path}, SHA-256 {MODEL.sha256}, seal {analysed.seal}"
    assert [row[5] for row in stored_rows(home)] == ["", ""]


def test_an_entry_that_lacks_a_field_is_not_written():
    with pytest.raises(KeyError, match="patient"), database.writing() as connection:
        audit.append(connection, "test", Code.PATIENT_ERASED)


def test_old_entries_stay_as_they_were_stored_when_new_ones_follow(home, released):
    before = stored_rows(home)
    administration.withdraw_record(PHYSICIAN, 1, "Test")
    assert stored_rows(home)[:-1] == before
    entries = browse.audit_trail(PHYSICIAN)[:0:-1]
    assert [entry.detail for entry in entries] == [row[5] for row in before]
    assert None not in [entry.code for entry in entries]
    assert safekeeping.verify(PHYSICIAN) == []


@pytest.mark.parametrize(
    "change",
    [
        "code = 'record_reinstated'",
        "code = NULL",
        'fields = \'{"seal": "0"}\'',
        "fields = 'not JSON'",
        "fields = '[1]'",
        "fields = NULL",
        "detail = 'record withdrawn'",
        "code = NULL, fields = NULL, detail = 'record withdrawn'",
    ],
)
def test_the_chain_covers_the_code_and_the_fields(home, small_file, change):
    administration.withdraw_record(PHYSICIAN, store_scan(small_file), "Test")
    tamper(home, UNGUARD, f"UPDATE audit SET {change} WHERE id = 3", REGUARD)
    assert "the audit trail was altered at entry 3" in safekeeping.verify(PHYSICIAN)


@pytest.mark.parametrize("change", ["code = 'record_viewed', fields = '{}'", "fields = '{}'"])
def test_a_code_or_fields_slipped_into_an_old_entry_break_the_chain(home, released, change):
    assert safekeeping.verify(PHYSICIAN) == []
    tamper(home, UNGUARD, f"UPDATE audit SET {change} WHERE id = 2", REGUARD)
    assert "the audit trail was altered at entry 2" in safekeeping.verify(PHYSICIAN)


def test_an_entry_of_a_newer_release_is_shown_as_it_is_stored_and_verifies(small_file):
    store_scan(small_file)
    columns = ("2030-01-01T00:00:00+00:00", "test", "sending", 1, "", "report_sent", '{"version": 1}')
    with database.writing() as connection:
        connection.execute(
            "INSERT INTO audit (at, actor, action, record_id, detail, code, fields, hash)"
            " VALUES (?, ?, ?, ?, ?, ?, ?, ?)",
            (*columns, audit._hash(audit.entries(connection)[0].hash, *columns)),
        )
    newest = browse.audit_trail(PHYSICIAN)[0]
    assert (newest.action, newest.code) == (Action.OTHER, None)
    assert audit_rows([newest])[0]["Detail"] == 'report_sent {"version": 1}'
    assert safekeeping.verify(PHYSICIAN) == []


def test_a_restore_compares_with_a_database_that_was_never_migrated(home):
    with zipfile.ZipFile(FIXTURES / "store-4.zip") as archive:
        archive.extract(database.FILE_NAME, home)
    changes = safekeeping.restore(PHYSICIAN, FIXTURES / "store-1.zip", dry_run=True)
    assert (changes.compared, changes.newer_records, changes.newer_signatures) == (True, (1, 2, 3), (1, 2))
