"""What a record says now, in full and in brief."""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property

from neuroscan.findings.burden import Burden
from neuroscan.findings.conclusion import Conclusion
from neuroscan.findings.finding import Decision, Finding, Verdict
from neuroscan.findings.groups import Waiting, waiting_in
from neuroscan.findings.kind import FindingKind
from neuroscan.findings.seizures import SEIZURE
from neuroscan.labels import Label


@dataclass(frozen=True)
class Outcome:
    """A record's result in brief, as lists show it.

    Attributes:
        burden: The largest share of an hour in seizure, 0 to 1.
        confirmed_count: While a review is under way, how many of the seizures a reader has confirmed or marked.
            Lists count them from the decisions, so it is no part of a comparison with a record's row.
    """

    diagnosis: Label | None
    confidence: float | None
    seizure_count: int | None = None
    burden: float | None = None
    possible_status: bool = False
    unscanned_regions: str = ""
    conclusion: Conclusion | None = None
    waiting: tuple[Waiting, ...] = ()
    confirmed_count: int = field(default=0, compare=False)

    def agrees_with(self, other: "Outcome") -> bool:
        """Equal, but for rounding in the last digits."""
        numbers = ((self.confidence, other.confidence), (self.burden, other.burden))
        if not all(math.isclose(own or 0.0, others or 0.0, abs_tol=1e-6) for own, others in numbers):
            return False
        return replace(self, confidence=other.confidence, burden=other.burden) == other


@dataclass(frozen=True)
class Findings:
    """What a record says now: the suggestions and marks, as the clinicians' decisions have left them.

    Attributes:
        confidence: The model's, and None where the diagnosis is not the model's.
        all: In time order, without the file's annotations and the marks that were removed.
        overall: The decision on the whole record: the class of a segment, or that a scan's recording has been read.
        conclusion: The reader's, as long as no finding contradicts it.
    """

    diagnosis: Label | None
    confidence: float | None
    all: tuple[Finding, ...] = ()
    burden: Burden | None = None
    overall: Decision | None = None
    conclusion: Conclusion | None = None

    def of_kind(self, kind: FindingKind) -> list[Finding]:
        """Whatever their verdict."""
        return [finding for finding in self.all if finding.kind is kind]

    @cached_property
    def confirmed(self) -> list[Finding]:
        """The suggestions that a reader confirmed, and the reader's own marks."""
        return [finding for finding in self.all if finding.verdict is Verdict.CONFIRMED]

    @property
    def events(self) -> tuple[Finding, ...]:
        """The seizures that were suggested or added, also the rejected ones."""
        return tuple(self.of_kind(SEIZURE))

    @property
    def seizures(self) -> list[Finding]:
        """The events that were not rejected."""
        return [event for event in self.events if event.verdict is not Verdict.REJECTED]

    @property
    def undecided(self) -> list[Finding]:
        """The suggestions that hold up the review."""
        return [finding for finding in self.all if finding.awaits_decision]

    @cached_property
    def waiting(self) -> tuple[Waiting, ...]:
        """The groups with members that nobody has decided on. They stop only the conclusion "normal"."""
        return waiting_in(self.all)

    @property
    def undecided_seizures(self) -> list[Finding]:
        """The suggested seizures that are neither confirmed nor rejected."""
        return [event for event in self.events if event.awaits_decision]

    @property
    def reviewed(self) -> bool:
        """Whether a clinician has decided all that there is to decide."""
        return not self.undecided and bool(self.events or self.overall)
