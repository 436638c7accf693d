"""A process that queues or takes up jobs as the app does, with a quick stand-in for the models.

python -m tests.workflows.job_process BEHAVIOUR analyse FILE | rescan | resume
"""

import os
import signal
import sys
import threading
from pathlib import Path

from neuroscan.catalog.operating_points import OperatingPoint
from neuroscan.errors import ModelUnavailableError
from neuroscan.store import jobs
from neuroscan.workflows import analyse, job_queue, worker
from tests.store.helpers import TECHNICIAN, scan_analysis, store_unanalysed


def wait_for_jobs():
    for thread in threading.enumerate():
        if thread.name == job_queue.THREAD_NAME:
            thread.join(60)
            assert not thread.is_alive()


def die(*arguments):
    os.kill(os.getpid(), signal.SIGKILL)


def run_plan(recording, plan, progress):
    progress(0.25)
    print("running", flush=True)
    if behaviour == "waits":
        sys.stdin.readline()
    elif behaviour == "dies":
        die()
    elif behaviour == "fails":
        raise ModelUnavailableError("no detector")
    elif behaviour == "stops":
        job_queue.stop()
        raise RuntimeError("cannot schedule new futures after interpreter shutdown")
    return scan_analysis(recording, [(10, 20)])


if __name__ == "__main__":
    behaviour, action = sys.argv[1:3]
    analyse.run_plan = run_plan
    if behaviour == "dies after storing":
        jobs.end = die
    if action == "analyse":
        worker.complete_later(TECHNICIAN, store_unanalysed(Path(sys.argv[3])))
    elif action == "rescan":
        worker.rescan_later(TECHNICIAN, 1, OperatingPoint.SENSITIVE)
    else:
        worker.resume()
    wait_for_jobs()
