"""Keeps finished work, so that a stopped run goes on where it was."""

import hashlib
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TypeVar

from neuroscan import __version__, paths
from neuroscan.analysis.progress import Progress
from neuroscan.files import write_whole
from neuroscan.jsonio import from_json, to_json
from neuroscan.parallel import Workers

Job = TypeVar("Job")
Result = TypeVar("Result")


def checkpoint_folder() -> Path:
    return paths.private_home() / "checkpoints"


def checkpoint_name(job: object) -> str:
    """The job's repr must hold everything that its result depends on."""
    return hashlib.sha256(f"{job!r} {__version__}".encode()).hexdigest()[:16]


def run_jobs(
    work: Callable[[Job], Result],
    jobs: Sequence[Job],
    kind: type[Result],
    workers: Workers,
    progress: Progress,
) -> dict[Job, Result]:
    files = {job: checkpoint_folder() / f"{checkpoint_name(job)}.json" for job in jobs}
    waiting = [job for job in jobs if not files[job].exists()]
    for finished, (job, result) in enumerate(workers.results(work, waiting), len(jobs) - len(waiting) + 1):
        write_whole(files[job], to_json(result, kind))
        progress(finished / len(jobs))
    return {job: from_json(kind, file.read_bytes()) for job, file in files.items()}
