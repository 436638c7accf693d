"""What an analysis returns for one span of a recording. It is a suggestion, never a clinician's finding."""

from dataclasses import dataclass
from enum import StrEnum
from typing import Any, Generic, TypeVar

from neuroscan.analysis.model_used import ModelUsed
from neuroscan.analysis.tracks import Track
from neuroscan.dsp.spans import Span
from neuroscan.findings import Finding
from neuroscan.notices import Notice

Details = TypeVar("Details")
NOT_RECORDED = "not recorded"
"""Why a gap has no answer. It is stored, so it can never change."""


class Subject(StrEnum):
    """What a statement is about, which gives it its place in the report. The values are stored."""

    BACKGROUND = "background"
    INTERICTAL = "interictal"
    ECG = "ecg"


@dataclass(frozen=True)
class Statement:
    """One drafted line of the report, which the reader accepts or changes.

    Attributes:
        key: Unique within its analysis. The reader's wording is stored under it, so it can never change.
        at_s: The start of the 10 s page that shows it best.
        measured: False where the measure could not be made; `text` then gives the reason.
    """

    key: str
    title: str
    text: str
    at_s: float | None = None
    abnormal: bool = False
    measured: bool = True
    subject: Subject = Subject.BACKGROUND


@dataclass(frozen=True, kw_only=True, eq=False)
class Result(Generic[Details]):
    """Times count from the recording's first sample.

    Attributes:
        details: What else the analysis wants kept. Only the analysis itself reads them.
        model: The trained model that answered, if one did.
    """

    span: Span
    details: Details
    findings: tuple[Finding, ...] = ()
    tracks: tuple[Track, ...] = ()
    statements: tuple[Statement, ...] = ()
    notices: tuple[Notice, ...] = ()
    model: ModelUsed | None = None


@dataclass(frozen=True)
class Failure:
    """Stands in for the result of an analysis that could not be made on this span."""

    span: Span
    cause: str


Answer = Result[Any] | Failure
