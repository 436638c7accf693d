"""A report's text, part by part, as the software drafts it and the reader words it. Each analysis has a module."""

from neuroscan.presentation.report_text.parts import Context, Drafter, Part, Topic
from neuroscan.presentation.report_text.scan import ScanDrafter
from neuroscan.presentation.report_text.segment import SegmentDrafter
from neuroscan.store.documents import Kind
from neuroscan.store.filing.records import Record
from neuroscan.store.review.reviews import Section

__all__ = [
    "DRAFTERS",
    "Context",
    "Part",
    "Topic",
    "gaps",
    "parts_of",
    "performance",
    "reasons_of",
    "technical",
    "why_unusable",
]

DRAFTERS: dict[Kind, Drafter] = {
    Kind.SCAN: ScanDrafter(),
    Kind.CLASSIFY: SegmentDrafter(),
}


def parts_of(record: Record, context: Context) -> list[Part]:
    """In the order in which they are printed, each with the reader's wording if there is one."""
    drafted = DRAFTERS[record.summary.kind].parts(record, context)
    return [part.worded(record.wordings.get(part.key)) for part in drafted]


def reasons_of(record: Record) -> list[Part]:
    """The reasons that this record may need before it is signed. They are printed under the headline."""
    topics = []
    if record.signatures:
        topics.append(Topic.AMENDMENT)
    if why_unusable(record):
        topics.append(Topic.NORMAL_REASON)
    parts = [Part(key=topic, section=Section.IMPRESSION, label=topic.value) for topic in topics]
    return [part.worded(record.wordings.get(part.key)) for part in parts]


def why_unusable(record: Record) -> str | None:
    """What keeps the recording from being called normal without a reason; None if nothing does."""
    return DRAFTERS[record.summary.kind].why_unusable(record)


def gaps(record: Record) -> list[str]:
    """A sentence for each thing that the analysis did not cover."""
    return DRAFTERS[record.summary.kind].gaps(record)


def technical(record: Record) -> str:
    """What was recorded, and how much of it was analysed."""
    return DRAFTERS[record.summary.kind].technical(record)


def performance(record: Record) -> str:
    """The model's measured figures, and what they were measured on."""
    return DRAFTERS[record.summary.kind].performance(record)
