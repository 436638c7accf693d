"""The draft of a classified segment's report."""

from neuroscan.analysis.segments.result import Classification
from neuroscan.labels import Label, Status
from neuroscan.presentation.drafting import ADVICE, BONN_CAVEAT, confidence_wording
from neuroscan.presentation.report_text.parts import Context, Drafter, Part, recorded_sentence, referral, whole
from neuroscan.store.filing.records import Record
from neuroscan.store.review.reviews import Section
from neuroscan.words import counted


def _result(record: Record) -> Classification:
    assert record.suggestion.classification is not None
    return record.suggestion.classification


def _description(result: Classification) -> str:
    if result.refusal:
        return f"The model gave no diagnosis. {result.refusal}"
    text = (
        f"The model's suggestion is: {result.label.wording.lower()}, "
        f"with {confidence_wording(result.confidence)} confidence."
    )
    if len(result.segments) > 1:
        accepted = [segment.label for segment in result.segments if segment.status is Status.ACCEPTED]
        counts = [f"{accepted.count(label)} {label}" for label in Label if label in accepted]
        text += f" Of {len(result.segments)} segments, it judged {', '.join(counts)}; the most severe decides."
    return text


def _impression(record: Record) -> str:
    found = record.findings
    if found.diagnosis is None:
        if found.reviewed:
            return "No diagnosis: the segment could not be judged."
        return "No diagnosis. Verification by a clinician is needed."
    if found.reviewed:
        return f"{found.diagnosis.wording}."
    return f"{found.diagnosis.wording}, suggested by the model and not yet reviewed."


class SegmentDrafter(Drafter):
    """Drafts the report of a segment classification."""

    def parts(self, record: Record, context: Context) -> list[Part]:
        return [
            *referral(record),
            whole(Section.TECHNICAL, self.technical(record)),
            whole(Section.DESCRIPTION, _description(_result(record))),
            whole(Section.IMPRESSION, _impression(record)),
            whole(Section.CORRELATION, ADVICE[record.findings.diagnosis]),
        ]

    def technical(self, record: Record) -> str:
        result = _result(record)
        segments = counted(len(result.segments), "segment")
        return f"{recorded_sentence(record)} {result.channel} was classified in {segments}."

    def performance(self, record: Record) -> str:
        return f"{super().performance(record)} {BONN_CAVEAT}"
