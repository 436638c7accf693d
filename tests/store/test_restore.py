import subprocess
import sys

import pytest

from neuroscan.store import database
from neuroscan.store.filing.patients import Patient
from neuroscan.store.filing.worklist import Query
from neuroscan.workflows import administration, browse, safekeeping
from tests.store.helpers import PHYSICIAN, store_scan


@pytest.fixture
def backup(home, tmp_path, small_file):
    """Of record 1, under SYN-1, and of a list with two users."""
    store_scan(small_file)
    (home / "secrets.toml").write_text("stays\nleft\n")
    safekeeping.back_up(PHYSICIAN, tmp_path / "b.zip")
    return tmp_path / "b.zip"


def codes():
    return [summary.patient.code for summary in browse.list_records(PHYSICIAN, Query())]


def test_restore_says_what_comes_back_keeps_the_users_and_is_audited(cli, home, small_file, backup):
    administration.erase_patient(PHYSICIAN, "SYN-1")
    store_scan(small_file, patient=Patient("SYN-2"))
    (home / "secrets.toml").write_text("stays\n")
    last = browse.audit_trail(PHYSICIAN)[0]

    preview = cli("restore", backup, "--dry-run")
    assert (preview.status, codes(), browse.audit_trail(PHYSICIAN)[0]) == (0, ["SYN-2"], last)
    outcome = cli("restore", backup, "--replace")
    assert (outcome.status, outcome.stderr, codes()) == (0, preview.stderr, ["SYN-1"])
    for words in ("erase them again: SYN-1", "newer records: 2", "newer entries: 4", "present users"):
        assert words in outcome.stderr
    assert (home / "secrets.toml").read_text() == "stays\n"
    entry = browse.audit_trail(PHYSICIAN)[0]
    assert entry.action == "restore" and last.hash in entry.detail and "SYN" not in entry.detail
    # Record 2's number may be on a report that has been sent.
    assert (store_scan(small_file), safekeeping.verify(PHYSICIAN)) == (3, [])


@pytest.mark.parametrize("doing", ["safekeeping.mark_app_running()", "browse.note_view(access.local_user(), 1)"])
def test_restore_is_refused_while_an_app_runs_even_if_it_stored_nothing(cli, backup, doing):
    script = f"from neuroscan.workflows import access, browse, safekeeping; {doing}; print(flush=True); input()"
    with subprocess.Popen([sys.executable, "-c", script], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as app:
        app.stdout.readline()
        outcome = cli("restore", backup, "--replace")
        app.communicate(b"\n")
    assert outcome.status == 2 and "is running" in outcome.stderr
    assert cli("restore", backup, "--replace").status == 0


def test_a_backup_replaces_a_database_and_settings_that_cannot_be_read(cli, home, backup):
    for name in (database.FILE_NAME, "settings.json"):
        (home / name).write_bytes(b"junk" * 2000)
    outcome = cli("restore", backup, "--replace")
    assert (outcome.status, codes()) == (0, ["SYN-1"])
    assert "present database cannot be read" in outcome.stderr


def test_a_new_machine_gets_the_users_and_needs_no_replace_for_having_been_looked_at(
    cli, tmp_path, monkeypatch, backup
):
    monkeypatch.setenv("NEUROSCAN_HOME", str(tmp_path / "new"))
    cli("records")
    outcome = cli("restore", backup)
    assert outcome.status == 0 and "the backup's users come back" in outcome.stderr
    assert (tmp_path / "new" / "secrets.toml").read_text() == "stays\nleft\n"
