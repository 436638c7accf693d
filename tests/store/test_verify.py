"""`verify` and `backup` on stores that were damaged or changed behind NeuroScan's back."""

import zipfile

import pytest

from neuroscan.dsp.spans import Span
from neuroscan.findings import SPIKE, Verdict
from neuroscan.store import database
from neuroscan.workflows import administration, browse, marking, safekeeping
from tests.store.helpers import PHYSICIAN, store_scan, tamper

UNGUARD = "DROP TRIGGER audit_is_not_cut"
REGUARD = "CREATE TRIGGER audit_is_not_cut BEFORE DELETE ON audit BEGIN SELECT RAISE(ABORT, 'append-only'); END"


def cut_trail(condition):
    """As somebody would who also covered their tracks."""
    cut = f"DELETE FROM audit WHERE id >= (SELECT max(id) FROM audit WHERE {condition})"
    recount = "UPDATE sqlite_sequence SET seq = (SELECT max(id) FROM audit) WHERE name = 'audit'"
    return f"{UNGUARD}; {cut}; {REGUARD}; {recount}"


@pytest.mark.parametrize(
    ("statements", "fault"),
    [
        ("DELETE FROM signed_reports WHERE version = 2", "record 1: version 2 of its report is missing"),
        ("PRAGMA foreign_keys = ON; DELETE FROM records WHERE id = 6", "record 6: it is missing"),
        ("UPDATE decisions SET verdict = 'rejected' WHERE record_id = 1", "record 1: its decisions are not"),
        ("UPDATE decisions SET verdict = 'confirmed' WHERE record_id = 2", "record 2: its decisions are not"),
        ("UPDATE decisions SET label = 'epileptic' WHERE record_id = 2", "record 2: the list of records"),
        ("UPDATE decisions SET stop_s = 30 WHERE record_id = 1 AND item = 0", "record 1: the list of records"),
        ("UPDATE decisions SET decided_by = 'x' WHERE record_id = 3", "record 3: its decisions are not"),
        ("DELETE FROM decisions WHERE record_id = 6", "record 6: its decisions are not"),
        ("UPDATE records SET review_state = 'signed' WHERE id = 3", "record 3: the list of records"),
        ("UPDATE records SET patient_id = 1 WHERE id = 6", "record 6: it is filed under another patient"),
        ("UPDATE analyses SET suggestion = '{' WHERE record_id = 3", "record 3: its analysis cannot be read"),
        (cut_trail("action = 'upload'"), "record 7: the audit trail lacks its upload"),
        (cut_trail("action = 'signature'"), "record 6: the audit trail lacks the signature"),
        (UNGUARD, "guard audit_is_not_cut was removed"),
    ],
)
def test_a_change_to_a_store_of_version_1_is_found(home, released, statements, fault):
    tamper(home, statements)
    assert fault in "\n".join(safekeeping.verify(PHYSICIAN))


@pytest.mark.parametrize(
    ("statements", "fault"),
    [
        ("UPDATE decisions SET verdict = 'rejected' WHERE item = 0", "its decisions are not"),
        ("UPDATE decisions SET start_s = start_s + 1, stop_s = stop_s + 1", "its decisions are not"),
        ("UPDATE decisions SET comment = 'Other' WHERE item = 3", "its decisions are not"),
        ("DELETE FROM findings WHERE item = 3", "its decisions are not"),
        ("DELETE FROM findings WHERE kind = 'candidate'", "its result has changed"),
        ("UPDATE results SET document = replace(document, 'Test model', 'Other')", "its result has changed"),
        ("UPDATE results SET document = '{' WHERE analysis = 'trends'", "its analysis cannot be read"),
        ("UPDATE results SET stop_s = 30", "its result has changed"),
        ("DELETE FROM results WHERE analysis = 'trends'", "its result has changed"),
        ("DELETE FROM results WHERE analysis = 'seizures'", "its analysis cannot be read"),
        ("UPDATE tracks SET samples = zeroblob(length(samples)) WHERE position = 1", "its result has changed"),
        ("UPDATE records SET withdrawn_at = '2020-01-01', withdrawn_by = 'x', withdrawal_reason = 'x'", "withdrawn"),
        (cut_trail("action = 'review'"), "its decisions are not"),
    ],
)
def test_a_change_to_a_finding_or_a_result_is_found(home, small_file, statements, fault):
    store_scan(small_file, candidates=[(25, 30)])
    marking.decide(PHYSICIAN, 1, 0, Verdict.CONFIRMED)
    marking.add_marks(PHYSICIAN, 1, [marking.Mark(SPIKE, Span(2, 2.1), comment="Clear")])
    assert safekeeping.verify(PHYSICIAN) == []
    tamper(home, statements)
    assert fault in "\n".join(safekeeping.verify(PHYSICIAN))


def test_a_noted_hash_shows_a_cut_that_nothing_else_can(cli, home, small_file):
    browse.note_view(PHYSICIAN, store_scan(small_file))
    noted = cli("verify").stdout.split()[-1]
    administration.withdraw_record(PHYSICIAN, 1, "Test")
    assert [cli("verify", "--hash", given).status for given in (noted, noted[:16].upper(), "%" * 16)] == [0, 0, 2]
    tamper(home, cut_trail("action = 'view'"), "UPDATE records SET withdrawn_at = NULL")
    assert cli("verify").status == 0
    outcome = cli("verify", "--hash", noted)
    assert outcome.status == 2 and "no entry of the audit trail has the noted hash" in outcome.stderr


def test_the_recordings_of_an_emptied_database_are_reported_backed_up_and_never_deleted(
    cli, home, tmp_path, small_file
):
    stored = browse.get_record(PHYSICIAN, store_scan(small_file)).file
    (home / database.FILE_NAME).write_bytes(b"")
    outcome = cli("verify")
    assert outcome.status == 2 and f"no record owns the recording {stored}" in outcome.stderr
    assert cli("backup", tmp_path / "b.zip").status == 2
    with zipfile.ZipFile(tmp_path / "b.zip") as archive:
        assert archive.read(f"recordings/{stored.name}") == small_file.read_bytes()
    store_scan(small_file)
    assert stored.is_file() and safekeeping.unowned_recordings(PHYSICIAN) == 1


def test_listing_the_records_is_audited(cli, small_file):
    store_scan(small_file)
    cli("records")
    newest = browse.audit_trail(PHYSICIAN)[0]
    assert (newest.action, newest.detail) == ("view", "list of 1 record")
