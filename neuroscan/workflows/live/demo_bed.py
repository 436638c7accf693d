"""A synthetic live bed, to see alerts without a recorder."""

import threading
import uuid
from contextlib import suppress

from neuroscan.analysis.plan import Kind, Plan
from neuroscan.errors import StoreError
from neuroscan.store.database import reading
from neuroscan.store.filing.patients import Patient
from neuroscan.store.live import followed
from neuroscan.store.owners import scratch_folder
from neuroscan.store.site.settings import load_settings
from neuroscan.workflows.access import Permission, User, require
from neuroscan.workflows.analyse import Request
from neuroscan.workflows.live import monitor

BED = "Demo"
_starting = threading.Lock()


def _running() -> int | None:
    with reading() as connection:
        return next((source.record_id for source in followed.every(connection) if source.bed == BED), None)


def start(user: User) -> int:
    """The number of the demo bed's record: the one that is running, or else a new one. It ends by itself."""
    require(user, Permission.MONITOR)
    from neuroscan.demo import PATIENT
    from neuroscan.demo_recorder import DemoRecorder

    with _starting:
        if running := _running():
            return running
        path = scratch_folder() / f"synthetic live demo {uuid.uuid4().hex[:8]}.edf"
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
