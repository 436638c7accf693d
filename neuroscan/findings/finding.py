"""A finding, and the decisions made on it."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from datetime import datetime
from enum import StrEnum

from neuroscan.dsp.spans import Span
from neuroscan.findings.conclusion import Conclusion
from neuroscan.findings.kind import FindingKind
from neuroscan.labels import Label

WHOLE_RECORD = -1
"""The `item` of a decision that is about the record and not about one finding."""

_AWAITING_COLOUR = "#e8a317"
_WAITING_IN_GROUP_COLOUR = "#c9a0b4"
_REJECTED_COLOUR = "#b9c0c9"


class Source(StrEnum):
    """Who or what suggested a finding."""

    MODEL = "model"
    MEASUREMENT = "measurement"
    FILE = "file"
    READER = "reader"


class Verdict(StrEnum):
    """UNDECIDED leaves a suggestion open, as when its confirmation is undone. Only a reader's mark is REMOVED."""

    CONFIRMED = "confirmed"
    REJECTED = "rejected"
    UNDECIDED = "undecided"
    REMOVED = "removed"


@dataclass(frozen=True, kw_only=True)
class Decision:
    """One act of a clinician. Decisions are only ever added.

    Attributes:
        item: The id of the finding, or WHOLE_RECORD.
        span, kind, channels, comment: What the finding is from now on. None leaves it as it was.
        label, conclusion: The class given to a segment, and the conclusion on a scanned recording.
        step: Shared by the decisions that were saved together, and so are undone together.
        undoes: The step that this decision takes back.
    """

    item: int
    verdict: Verdict
    span: Span | None = None
    kind: FindingKind | None = None
    channels: tuple[str, ...] | None = None
    comment: str | None = None
    label: Label | None = None
    conclusion: Conclusion | None = None
    reason: str = ""
    decided_by: str
    decided_at: datetime
    step: str | None = None
    undoes: str | None = None


@dataclass(frozen=True, kw_only=True)
class Finding:
    """Something in a recording, as the decisions on it have left it.

    Attributes:
        span: In seconds from the first sample. An instant has no duration.
        channels: The traces that show it, clearest first.
        remark: What speaks against it in the analysis's eyes, such as "only at T8". `comment` is the reader's.
        circumstance: Such as "during hyperventilation".
        confidence: The model's, from 0 to 1.
        side, region: Where it begins: "left", "right" or "both", and a word such as "temporal".
        frequency_hz, end_frequency_hz: Its dominant frequency at its start and at its end.
        involvement: How much each trace takes part, from 0 to 1.
        rank: 1 for the most convincing suggestion of its scan.
        group: Suggestions of one kind that have the same are alike, and are decided on together. It is often empty.
        form: What its group's waves look like, such as "sharp waves" or "rhythmic delta".
        peak_s: Where a discharge has its peak.
        criteria: Whether it meets each of its analysis's criteria, by the criterion's wording.
        stands_for: More than 1 where only a sample of a very large group is kept.
        replaces: The ids of the shorter findings that it goes on from.
        unrecorded_s: How much of a seizure's span lies in gaps of the recording.
        id: Unique within its record, from 0, once stored. The file's annotations have negative ids.
        decisions: Oldest first.
        original: The finding before any decision, if there are decisions.
    """

    kind: FindingKind
    span: Span
    source: Source
    channels: tuple[str, ...] = ()
    comment: str = ""
    remark: str = ""
    circumstance: str = ""
    confidence: float | None = None
    side: str | None = None
    region: str | None = None
    frequency_hz: float | None = None
    end_frequency_hz: float | None = None
    involvement: dict[str, float] = field(default_factory=dict)
    rank: int | None = None
    group: str = ""
    form: str = ""
    peak_s: float | None = None
    criteria: dict[str, bool] = field(default_factory=dict)
    stands_for: float = 1.0
    replaces: tuple[int, ...] = ()
    unrecorded_s: float = 0.0
    id: int = 0
    decisions: tuple[Decision, ...] = ()
    original: "Finding | None" = field(default=None, repr=False)

    def after(self, decision: Decision) -> "Finding":
        """The finding with one more decision."""
        return replace(
            self,
            kind=decision.kind or self.kind,
            span=decision.span or self.span,
            channels=self.channels if decision.channels is None else decision.channels,
            comment=self.comment if decision.comment is None else decision.comment,
            decisions=(*self.decisions, decision),
            original=self.original or self,
        )

    def as_of(self, version: int) -> "Finding":
        """The finding as its first `version` decisions left it."""
        finding = self.original or self
        for decision in self.decisions[:version]:
            finding = finding.after(decision)
        return finding

    @property
    def duration_s(self) -> float:
        """For how long it was recorded."""
        return self.span.duration_s - self.unrecorded_s

    @property
    def number(self) -> int:
        """What messages and the audit trail call it."""
        return self.id + 1

    @property
    def version(self) -> int:
        """Rises with each decision, which lets a screen tell that what it shows is out of date."""
        return len(self.decisions)

    @property
    def decision(self) -> Decision | None:
        """The decision that holds; None while the finding is only a suggestion."""
        if self.decisions and self.decisions[-1].verdict is not Verdict.UNDECIDED:
            return self.decisions[-1]
        return None

    @property
    def ruling(self) -> Decision | None:
        """The decision that gave it its verdict and kind, and so says who did and when. An edit or undo is not one."""
        ruling, verdict, kind = None, None, (self.original or self).kind
        before_step: dict[str | None, Decision | None] = {}
        for made in self.decisions:
            before_step[made.step] = ruling
            if made.undoes:
                ruling = before_step.get(made.undoes) or made
            elif (made.verdict, made.kind or kind) != (verdict, kind):
                ruling = made
            verdict, kind = made.verdict, made.kind or kind
        return ruling if self.decision else None

    @property
    def verdict(self) -> Verdict | None:
        """None while the finding is only a suggestion."""
        return self.decision.verdict if self.decision else None

    @property
    def content(self) -> tuple[object, ...]:
        """All that a decision can change."""
        reason = self.decision.reason if self.decision else ""
        return self.kind, self.span, self.channels, self.comment, self.verdict, reason

    @property
    def suggested(self) -> "Finding | None":
        """The finding as it was suggested; None for a reader's own mark."""
        if self.source is Source.READER:
            return None
        return self.original or self

    @property
    def standing(self) -> str:
        """One of: suggested, confirmed, added, rejected, removed, in the file."""
        if self.source is Source.FILE and not self.verdict:
            return "in the file"
        if self.source is Source.READER and self.verdict is Verdict.CONFIRMED:
            return "added"
        return self.verdict.value if self.verdict else "suggested"

    @property
    def awaits_decision(self) -> bool:
        """Whether it holds up the review."""
        return self.kind.must_be_decided and self.verdict is None

    @property
    def colour(self) -> str:
        """Its kind's, unless it is rejected or awaits a decision."""
        if self.verdict is Verdict.REJECTED:
            return _REJECTED_COLOUR
        if self.group and self.verdict is None:
            return _WAITING_IN_GROUP_COLOUR
        return _AWAITING_COLOUR if self.awaits_decision else self.kind.colour

    @property
    def wording(self) -> str:
        """Its kind's, with "Possible" before what could be taken for a clinician's finding but is not one."""
        words = self.kind.wording
        if self.source is Source.FILE or self.kind.confirmed_as or self.verdict is Verdict.CONFIRMED:
            return words
        is_abbreviation = words[:2].isupper()
        return f"Possible {words if is_abbreviation else words[0].lower() + words[1:]}"


def in_time_order(findings: Iterable[Finding]) -> list[Finding]:
    """By onset, then by end, then by id."""
    return sorted(findings, key=lambda finding: (finding.span, finding.id))
