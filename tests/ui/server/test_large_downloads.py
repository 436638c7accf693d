"""Exports that go from the disk to the browser, a piece at a time."""

import asyncio
import errno
import hashlib
import tracemalloc
import zipfile

import pytest
from starlette.applications import Starlette

from neuroscan.errors import StoreError
from neuroscan.files import sha256_of
from neuroscan.store.filing.patients import Patient
from neuroscan.store.owners import scratch_folder
from neuroscan.ui import application
from neuroscan.ui.server import handover
from neuroscan.workflows import administration, browse, exports
from neuroscan.workflows.exported_file import ExportedFile
from tests.store.helpers import PATIENT, PHYSICIAN, store_scan, store_unanalysed
from tests.store.test_files import brainvision  # noqa: F401
from tests.ui.driver import page, press
from tests.ui.server.test_access import ask

LARGE_BYTES = 40 * 2**20


def fetch(address, take):
    """Gives `take` each piece as it is sent, which a test client would gather in memory first."""

    async def receive():
        return {"type": "http.request"}

    async def send(message):
        take(message.get("body", b""))

    scope = {"type": "http", "method": "GET", "path": address, "headers": [(b"host", b"127.0.0.1")]}
    # From this version of ASGI on, it is `send` that tells of a lost connection.
    scope["asgi"] = {"spec_version": "2.4"}
    asyncio.run(Starlette(routes=application.options()["routes"])(scope, receive, send))


def temporary_files():
    return list(scratch_folder().glob("*/export"))


@pytest.fixture
def several_files(brainvision):  # noqa: F811
    return brainvision


def test_a_large_original_of_several_files_is_never_in_memory_and_leaves_no_copy(several_files, tmp_path):
    with several_files[1].open("ab") as samples:
        samples.write(bytes(LARGE_BYTES))
    store_unanalysed(several_files[0])
    tracemalloc.start()
    with (tmp_path / "saved.zip").open("wb") as saved:
        fetch(handover.hold(exports.original_on_disk(PHYSICIAN, 1), "original.zip", None), saved.write)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < LARGE_BYTES / 4
    with zipfile.ZipFile(tmp_path / "saved.zip") as archive:
        hashes = {name: hashlib.sha256(archive.read(name)).hexdigest() for name in archive.namelist()}
    assert hashes == {file.name: sha256_of(file) for file in several_files}
    assert temporary_files() == []


def test_a_single_original_comes_from_the_store_itself_and_stays_there(scalp_file):
    record = browse.get_record(PHYSICIAN, store_unanalysed(scalp_file))
    address = handover.hold(exports.original_on_disk(PHYSICIAN, 1), "original.edf", None)
    assert temporary_files() == []
    answer = ask(address)
    assert answer.content == scalp_file.read_bytes() == record.file.read_bytes()
    assert answer.headers["content-length"] == str(scalp_file.stat().st_size)


def test_an_original_that_is_erased_before_it_is_fetched_is_refused_in_words(scalp_file):
    store_unanalysed(scalp_file)
    address = handover.hold(exports.original_on_disk(PHYSICIAN, 1), "original.edf", None)
    administration.erase_patient(PHYSICIAN, PATIENT.code)
    answer = ask(address)
    assert (answer.status_code, "has been deleted" in answer.json()["error"]) == (400, True)


def test_an_edf_is_deleted_when_its_download_breaks_off_or_never_begins(scalp_file):
    def break_off(piece):
        if piece:
            raise ConnectionResetError

    store_scan(scalp_file)
    broken, forgotten = (exports.edf_on_disk(PHYSICIAN, 1, anonymised=False) for _ in range(2))
    with pytest.raises(ConnectionResetError):
        fetch(handover.hold(broken, "eeg.edf", None), break_off)
    assert temporary_files() == [forgotten.path]
    handover._expire(handover.hold(forgotten, "eeg.edf", None).rpartition("/")[2])
    assert temporary_files() == []


def test_an_export_that_fills_the_disk_says_so_and_is_neither_kept_nor_audited(several_files, monkeypatch):
    def add_member(*_, **__):
        raise OSError(errno.ENOSPC, "No space left on device")

    store_unanalysed(several_files[0])
    monkeypatch.setattr(zipfile.ZipFile, "open", add_member)
    with pytest.raises(StoreError, match="free some space"):
        exports.original_on_disk(PHYSICIAN, 1)
    assert temporary_files() == []
    assert not any(entry.action == "export" for entry in browse.audit_trail(PHYSICIAN))


@pytest.mark.parametrize("button", ["Original file", "EDF+ with annotations", "Anonymised EDF+"])
def test_the_buttons_for_the_signal_hand_it_over_on_disk(scalp_file, monkeypatch, button):
    monkeypatch.setattr(handover, "_held", {})
    press(page("review", record=str(store_scan(scalp_file)), view="details"), button)
    (held,) = handover._held.values()
    assert isinstance(held.content, ExportedFile)
    assert held.content.path.stat().st_size >= scalp_file.stat().st_size


def test_an_export_that_waits_to_be_fetched_is_erased_with_its_patient(scalp_file):
    store_scan(scalp_file)
    store_scan(scalp_file, patient=Patient("SYN-2"))
    erased, other = (exports.edf_on_disk(PHYSICIAN, record_id, anonymised=False) for record_id in (1, 2))
    address = handover.hold(erased, "record.edf", None)
    administration.erase_patient(PHYSICIAN, PATIENT.code)
    assert temporary_files() == [other.path] and "has been deleted" in ask(address).text
