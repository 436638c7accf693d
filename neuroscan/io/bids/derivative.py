"""A scan's results as a BIDS derivative."""

import csv
import io
import json
import re
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path, PurePath, PurePosixPath

from neuroscan.dsp.spans import Span
from neuroscan.errors import InvalidValueError
from neuroscan.files import write_whole
from neuroscan.findings import Finding
from neuroscan.io.bids.names import recording_name
from neuroscan.io.exports.spreadsheet import inert
from neuroscan.io.exports.szcore import NOT_AVAILABLE

SEIZURE = "seizure"
# MNE passes over whatever lies under an annotation that begins with BAD.
NOT_ANALYSED = "BAD_not_analysed"

_BIDS_VERSION = "1.10.0"
_PIPELINE = "NeuroScan"
_TITLE = "Seizures suggested by NeuroScan"
_DESCRIPTION = "dataset_description.json"
_FOLDERS_BESIDE_RAW_DATA = {"derivatives", "sourcedata", "code", "stimuli"}
_SUBJECT_FOLDER = re.compile(r"sub-[^_.]+")
_COLUMNS = {
    "onset": {"Description": "From the first sample. Pauses that the file states count as time.", "Units": "s"},
    "duration": {"Description": "Of the event.", "Units": "s"},
    "trial_type": {
        "Description": "What the row is. In time that no row covers, no seizure was suggested.",
        "Levels": {
            SEIZURE: "A seizure that the model suggests. Nobody has reviewed it.",
            NOT_ANALYSED: "Time without an answer, in which a seizure would not have been found.",
        },
    },
    "confidence": {"Description": "The model's, from 0 to 1."},
    "channels": {"Description": "The traces that show the seizure, the clearest first.", "Delimiter": ","},
    "remark": {"Description": "What speaks against a seizure, or why the time was not analysed."},
}


def folders_beside_raw_data(files: Iterable[Path]) -> set[Path]:
    """Where sourcedata/, derivatives/ and the like would lie in the data sets that those files belong to."""
    marks = {mark for file in files for mark in (file, *file.parents)}
    roots = {mark.parent for mark in marks if mark.name == _DESCRIPTION or _SUBJECT_FOLDER.fullmatch(mark.name)}
    return {root / name for root in roots for name in _FOLDERS_BESIDE_RAW_DATA}


def prefix_of(recording: PurePath) -> PurePosixPath | None:
    """The path of a recording's results without their suffix. None if its name is not a BIDS name."""
    name = recording_name(recording)
    if name is None:
        return None
    # A derivative may not have a name that raw data could have.
    entities = {key: label for key, label in name.entities.items() if key not in ("split", "desc")}
    entities["desc"] = name.entities["desc"] + _PIPELINE if "desc" in name.entities else _PIPELINE.lower()
    folders = [f"{key}-{entities[key]}" for key in ("sub", "ses") if key in entities]
    return PurePosixPath(*folders, name.suffix, "_".join(f"{key}-{label}" for key, label in entities.items()))


def _json(content: Mapping[str, object]) -> str:
    return json.dumps(content, indent=2, ensure_ascii=False) + "\n"


def _is_ours(description: Path) -> bool:
    with suppress(ValueError, LookupError, TypeError):
        return bool(json.loads(description.read_bytes())["GeneratedBy"][0]["Name"] == _PIPELINE)
    return False


def begin(out: Path, version: str, other_files: Sequence[str]) -> None:
    """Makes a folder a derivative. `other_files` are patterns of what it will hold that BIDS has no name for."""
    if (out / _DESCRIPTION).exists() and not _is_ours(out / _DESCRIPTION):
        raise InvalidValueError(
            f"{out} is another BIDS data set; give a folder of its own, such as {out / 'derivatives' / 'neuroscan'}"
        )
    description = {"Name": _TITLE, "BIDSVersion": _BIDS_VERSION}
    # Whatever the user added, such as the authors, stays.
    with suppress(FileNotFoundError):
        description |= json.loads((out / _DESCRIPTION).read_bytes())
    generated = {"DatasetType": "derivative", "GeneratedBy": [{"Name": _PIPELINE, "Version": version}]}
    write_whole(out / _DESCRIPTION, _json(description | generated))
    if not (out / ".bidsignore").exists():
        write_whole(out / ".bidsignore", "".join(f"{pattern}\n" for pattern in other_files))


def events_tsv(seizures: Iterable[Finding], not_analysed: Iterable[tuple[Span, str]]) -> str:
    """A row for each seizure, and for each stretch that was not analysed with its reason, in time order."""
    rows = [(one.span, SEIZURE, f"{one.confidence:.3f}", ",".join(one.channels), one.remark) for one in seizures]
    rows += [(span, NOT_ANALYSED, "", "", reason) for span, reason in not_analysed]
    text = io.StringIO()
    table = csv.writer(text, delimiter="\t", lineterminator="\n")
    table.writerow(_COLUMNS)
    for span, *cells in sorted(rows):
        table.writerow([f"{span.start_s:.4f}", f"{span.duration_s:.4f}", *(inert(c) or NOT_AVAILABLE for c in cells)])
    return text.getvalue()


def events_json(about_the_scan: Mapping[str, object]) -> str:
    """The description of the columns, and under the pipeline's name what the scan saw."""
    return _json({"Description": _TITLE, **_COLUMNS, _PIPELINE: about_the_scan})
