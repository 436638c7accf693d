"""The error log: one JSON object a line.

An error's message may quote a file or a name, so only its kind and its place in the code are kept.
"""

import json
import traceback
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path

from neuroscan import paths

_ROTATE_ABOVE_BYTES = 2**20


def _log_file() -> Path:
    return paths.home() / "logs" / "errors.jsonl"


def log_error(error: BaseException, during: str) -> None:
    """`during` names the activity, and must hold nothing of a patient."""
    frames = traceback.extract_tb(error.__traceback__)[-3:]
    entry = {
        "time": datetime.now(UTC).isoformat(timespec="seconds"),
        "during": during,
        "error": type(error).__name__,
        "feedback": getattr(error, "heading", ""),
        "where": " < ".join(f"{Path(frame.filename).name}:{frame.lineno}" for frame in reversed(frames)),
    }
    # A log that cannot be written must not hide the error that it was to record.
    with suppress(OSError):
        paths.private_home()
        file = _log_file()
        file.parent.mkdir(exist_ok=True)
        if file.exists() and file.stat().st_size > _ROTATE_ABOVE_BYTES:
            file.replace(file.with_suffix(".old"))
        with file.open("a", encoding="utf-8") as log:
            log.write(json.dumps(entry) + "\n")


def recent_errors(count: int = 200) -> list[dict[str, str]]:
    """Newest first."""
    entries = []
    with suppress(OSError):
        for line in reversed(_log_file().read_text("utf-8", "replace").splitlines()[-count:]):
            with suppress(ValueError):
                entries.append(json.loads(line))
    return entries
