"""All that goes into one PDF."""

from collections.abc import Sequence
from dataclasses import dataclass

from neuroscan.io.recording import Recording
from neuroscan.presentation.report_text import Part
from neuroscan.store.filing.day_records import DayRecord
from neuroscan.store.filing.records import Record
from neuroscan.store.review.reading import KeptPage
from neuroscan.store.review.reviews import Signature
from neuroscan.store.site.settings import Settings
from neuroscan.store.trail.audit import AuditEntry

MOST_SEIZURES_IN_A_FINAL_REPORT = 6


@dataclass(frozen=True, kw_only=True)
class Contents:
    """What a report is made from.

    Attributes:
        parts: The text, in order.
        days: Those that a final report is drafted from.
        kept_pages: The pages of EEG that the reader chose.
        trail: The record's audit trail, newest first.
        signature: None for a draft.
        signer: The name to print with the signature.
        authenticated: Whether a sign-in vouches for that name.
    """

    record: Record
    recording: Recording
    parts: Sequence[Part]
    days: Sequence[DayRecord] = ()
    kept_pages: Sequence[KeptPage]
    trail: Sequence[AuditEntry]
    settings: Settings
    logo: bytes | None
    signature: Signature | None
    signer: str
    authenticated: bool

    @property
    def has_too_many_seizures(self) -> bool:
        """Whether it is a final report that prints the EEG of only some, and lists them in its appendix."""
        return bool(self.days) and len(self.record.findings.seizures) > MOST_SEIZURES_IN_A_FINAL_REPORT
