"""A synthetic live bed, to see alerts without a recorder."""

import threading
import uuid
from contextlib import suppress

from neuroscan.analysis.plan import Kind, Plan
from neuroscan.errors import StoreError
from neuroscan.jsonio import from_json
from neuroscan.store import owners
from neuroscan.store.database import reading
from neuroscan.store.filing.patients import Patient
from neuroscan.store.live import followed
from neuroscan.store.live.followed import Followed
from neuroscan.store.site.settings import load_settings
from neuroscan.workflows.access import Permission, User, require
from neuroscan.workflows.analyse import Request
from neuroscan.workflows.live import monitor

BED = "Demo"
_FILE_NAME = "synthetic live demo"
_starting = threading.Lock()


def _demos() -> list[Followed]:
    with reading() as connection:
        return [one for one in followed.every(connection) if one.bed == BED and one.source.name.startswith(_FILE_NAME)]


def _running() -> int | None:
    return next((demo.record_id for demo in _demos() if not demo.is_ending), None)


def end_abandoned() -> None:
    """A demo's recorder stops with its process, and the bed would then be told of as silent for ever."""
    for demo in _demos():
        # Its file is in the scratch folder of that process.
        if not owners.is_alive(demo.source.parent.name):
            monitor.end(from_json(User, demo.asked_by), demo.record_id)


def start(user: User) -> int:
    """The number of the demo bed's record: the one that is running, or else a new one. It ends by itself."""
    require(user, Permission.MONITOR)
    from neuroscan.demo import PATIENT
    from neuroscan.demo_recorder import DemoRecorder

    with _starting:
        if running := _running():
            return running
        path = owners.scratch_folder() / f"{_FILE_NAME} {uuid.uuid4().hex[:8]}.edf"
        recorder = DemoRecorder(path)
        request = Request(
            path=path,
            file_name=path.name,
            patient=Patient(PATIENT.code or "", PATIENT.name or ""),
            plan=Plan(kind=Kind.SCAN, operating_point=load_settings().operating_point),
            note="A demonstration of live monitoring, with simulated seizures.",
        )
        record_id = monitor.start(user, request, BED)

    def record() -> None:
        with suppress(StoreError, OSError):
            recorder.run(lambda: _running() == record_id)
            monitor.end(user, record_id)

    threading.Thread(target=record, daemon=True).start()
    return record_id
