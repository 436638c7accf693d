"""Gives a code and fields to the entries that hold a sentence, as those of stores up to version 4 do.

Stores keep these entries for good, so every pattern must stay. No new ones are written, so none needs to be added.
"""

import re
from collections.abc import Callable
from typing import Any

from neuroscan.store.trail.codes import MEANINGS, Action, Code, Fields

_SEAL = re.compile(r", seal ([0-9a-f]{16})$")
_HASH = "[0-9a-f]{64}"
_FINDING = r"(?P<is_seizure>event|finding) (?P<number>\d+)"
_PATIENT = r"patient number (?P<patient>\d+)"
_REPORT = r"report version (?P<version>\d+)"
_ENCRYPTION = "(?P<encrypted>, encrypted|)"
_RECORD_LIST = r"list of (?P<count>\d+) records?"

_PATTERNS = {
    Code.RECORDING_STORED: rf"SHA-256 (?P<sha256>{_HASH})(?:, {_PATIENT})?",
    Code.ANALYSED: rf"(?P<model_path>.*), SHA-256 (?P<model_sha256>{_HASH})",
    Code.ANALYSIS_FAILED: r"failed: (?P<error>\w+)",
    Code.RECORD_VIEWED: "",
    Code.RECORD_LIST_VIEWED: "list of records",
    Code.RECORD_LIST_PRINTED: _RECORD_LIST,
    Code.PATIENT_VIEWED: "patient's page",
    Code.REPORT_VIEWED: _REPORT,
    Code.FINDING_ADDED: f"{_FINDING} added",
    Code.FINDINGS_ADDED: r"(?P<count>\d+) findings added",
    Code.FINDING_DECIDED: f"{_FINDING} (?P<verdict>confirmed|rejected)",
    Code.FINDING_CHANGED: f"{_FINDING} changed",
    Code.FINDING_REMOVED: f"{_FINDING} removed",
    Code.DECISION_UNDONE: f"decision on {_FINDING} undone",
    Code.DECISIONS_UNDONE: r"decision on (?P<count>\d+) findings undone",
    Code.OVERALL_FINDING_RECORDED: "finding recorded",
    Code.CONCLUSION_RECORDED: "conclusion recorded",
    Code.CONCLUSION_TAKEN_BACK: "conclusion taken back",
    Code.REPORT_TEXT_EDITED: "report text edited",
    Code.REPORT_PAGE_ADDED: "report page added",
    Code.REPORT_PAGE_CHANGED: "report page changed",
    Code.REPORT_PAGE_REMOVED: "report page removed",
    Code.SIMILAR_WAVE_DISMISSED: "similar wave dismissed",
    Code.SIMILAR_WAVE_RESTORED: "similar wave restored",
    Code.REPORT_SIGNED: rf"version (?P<version>\d+), SHA-256 (?P<sha256>{_HASH})",
    Code.RECORD_LIST_EXPORTED: _RECORD_LIST,
    Code.ORIGINAL_EXPORTED: "original file",
    Code.EVENTS_EXPORTED: "reviewed events",
    Code.EDF_EXPORTED: r"(?P<anonymised>anonymised |)EDF\+",
    Code.DRAFT_EXPORTED: f"draft report{_ENCRYPTION}",
    Code.REPORT_EXPORTED: f"{_REPORT}{_ENCRYPTION}",
    Code.BACKUP_MADE: "backup",
    Code.PATIENT_CORRECTED: f"details of {_PATIENT} corrected",
    Code.PATIENTS_MERGED: r"patient number (?P<dropped>\d+) merged into (?P<kept>\d+)",
    Code.RECORD_PATIENT_CORRECTED: "patient's details corrected",
    Code.RECORD_PATIENT_MERGED: f"merged into {_PATIENT}",
    Code.RECORD_MOVED: f"moved to {_PATIENT}",
    Code.RECORD_WITHDRAWN: "record withdrawn",
    Code.RECORD_REINSTATED: "record reinstated",
    Code.RECORD_ERASED: "record erased with its patient",
    Code.REPORT_ERASED: f"{_REPORT} erased",
    Code.PATIENT_ERASED: f"{_PATIENT} erased",
    Code.SETTINGS_CHANGED: r"(?P<names>\w+(?:, \w+)*)",
    Code.CHANNEL_MAPPING_KEPT: "channel mapping kept",
    Code.CHANNEL_MAPPING_REMOVED: "channel mapping removed",
    Code.BACKUP_RESTORED: (
        r"backup restored, records: (?P<records>\d+)"
        r"(?P<compared>; the database that it replaced could not be read|)"
        r"(?:; erased patients brought back: (?P<revived_patients>\d+)"
        rf"; newer entries set aside: (?P<newer_entries>\d+), the last with hash (?P<last_hash>{_HASH}))?"
    ),
}

# How a field is made from the words that its group matched. Any other field is those words.
_CONVERSIONS: dict[str, Callable[[str], Any]] = {
    "count": int,
    "dropped": int,
    "kept": int,
    "newer_entries": int,
    "number": int,
    "patient": int,
    "records": int,
    "revived_patients": int,
    "version": int,
    "anonymised": bool,
    "encrypted": bool,
    "compared": lambda words: not words,
    "is_seizure": lambda words: words == "event",
    "names": lambda words: words.split(", "),
}


def _fields_in(match: re.Match[str]) -> dict[str, Any]:
    groups = match.groupdict().items()
    return {name: _CONVERSIONS.get(name, str)(words) for name, words in groups if words is not None}


def decode(action: Action, sentence: str) -> tuple[Code | None, Fields]:
    """The code is None for a sentence that no release wrote."""
    seal = _SEAL.search(sentence)
    sealed = {"seal": seal[1]} if seal else {}
    words = _SEAL.sub("", sentence)
    for code, pattern in _PATTERNS.items():
        if MEANINGS[code].action is action and (match := re.fullmatch(pattern, words)):
            return code, _fields_in(match) | sealed
    return None, sealed
