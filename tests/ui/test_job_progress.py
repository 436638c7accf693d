"""What the Review page says of work in the background."""

import threading

from neuroscan.catalog.operating_points import OperatingPoint
from neuroscan.errors import ModelUnavailableError
from neuroscan.workflows import analyse, worker
from tests.store.helpers import PHYSICIAN, store_scan, store_unanalysed
from tests.ui.driver import errors, page, press
from tests.workflows.job_process import wait_for_jobs


def bar(record_id):
    (shown,) = page("review", record=str(record_id)).get("progress")
    return shown.proto.text.split(".")[0], shown.proto.value


def test_the_page_shows_a_job_that_waits_runs_and_fails(monkeypatch, scalp_file):
    has_begun, may_end = threading.Event(), threading.Event()

    def failing(recording, plan, progress):
        progress(0.4)
        has_begun.set()
        may_end.wait(120)
        raise ModelUnavailableError("no detector")

    monkeypatch.setattr(analyse, "run_plan", failing)
    worker.rescan_later(PHYSICIAN, store_scan(scalp_file), OperatingPoint.SENSITIVE)
    worker.complete_later(PHYSICIAN, store_unanalysed(scalp_file))
    store_unanalysed(scalp_file)
    assert has_begun.wait(60)
    bars = [bar(record_id) for record_id in (1, 2, 3)]
    may_end.set()
    wait_for_jobs()
    assert bars == [("Analysing", 40), ("Waiting to be analysed", 0), ("Being analysed outside the app", 0)]
    assert errors(page("review", record="2")) == [
        "Not analysed: the analysis failed (no detector). The recording is stored."
    ]
    rescanned = page("review", record="1")
    assert errors(rescanned) == ["The new scan failed (no detector). This is still the earlier result."]
    assert errors(press(rescanned, "Dismiss")) == []
