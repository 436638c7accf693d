"""What the store asks of an analysis."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, replace

from neuroscan.analysis.seizures.result import Burden
from neuroscan.findings import SEIZURE, Conclusion, Decision, Finding, FindingKind, Verdict
from neuroscan.labels import Label
from neuroscan.store.documents import Suggestion


@dataclass(frozen=True)
class Outcome:
    """A record's result in brief, as lists show it. `burden` is the largest share of an hour in seizure, 0 to 1."""

    diagnosis: Label | None
    confidence: float | None
    seizure_count: int | None = None
    burden: float | None = None
    possible_status: bool = False
    unscanned_regions: str = ""
    conclusion: Conclusion | None = None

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

    @property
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

    @property
    def reviewed(self) -> bool:
        """Whether a clinician has decided all that there is to decide."""
        return not self.undecided and bool(self.events or self.overall)


class Interpreter(ABC):
    """Reads the results of one kind of analysis."""

    has_timeline: bool
    """Whether its records are reviewed finding by finding, and not as a whole."""

    @abstractmethod
    def suggested(self, suggestion: Suggestion) -> list[Finding]:
        """The findings to store with a new result."""

    @abstractmethod
    def findings(self, suggestion: Suggestion, found: tuple[Finding, ...], overall: Decision | None) -> Findings:
        """What the result comes to, given its findings as they stand and the decision on the whole record."""

    def outcome(self, suggestion: Suggestion, findings: Findings) -> Outcome:
        """What lists keep of the record."""
        return Outcome(findings.diagnosis, findings.confidence)

    @abstractmethod
    def wording(self, outcome: Outcome, *, by_clinician: bool) -> str:
        """The outcome in a few words."""

    def leading_warnings(self, suggestion: Suggestion) -> list[str]:
        """What a reader must know before the file's warnings and the result's."""
        return []

    def warnings(self, suggestion: Suggestion) -> list[str]:
        """What qualifies the result."""
        return list(suggestion.result.warnings)

    def refusal(self, suggestion: Suggestion) -> str | None:
        """Why the model gave no diagnosis, if it says."""
        return None
