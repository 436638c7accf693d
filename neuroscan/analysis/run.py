"""The results of all analyses of one recording, as the store, the reader, the PDF and the exports take them."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from neuroscan import times
from neuroscan.analysis import tracks
from neuroscan.analysis.contract import Analysis, LeadingAnalysis
from neuroscan.analysis.model_used import ModelUsed
from neuroscan.analysis.registry import ANALYSES, analyses_of
from neuroscan.analysis.result import Answer, Details, Failure, Result, Statement
from neuroscan.analysis.span_notices import notices_of_spans
from neuroscan.analysis.tracks import Track
from neuroscan.dsp.spans import Span, uncovered
from neuroscan.findings.groups import waiting_wording
from neuroscan.findings.standing import Findings
from neuroscan.notices import Notice, NoticeKind, Place

_GROUPS_WAIT = NoticeKind(
    "groups_wait", {Place.BEFORE_SIGNING: "Not decided on, and so not among the findings: {groups}."}
)
_BEFORE_GROUPS = NoticeKind(
    "scanned_before_groups",
    {
        Place.BEFORE_SIGNING_AS_NORMAL: "Spikes and runs of slowing were not sought, as an earlier release scanned "
        "this recording. Scan it again to have them suggested."
    },
)
AT_END_OF_DAY = NoticeKind(
    "at_end_of_day",
    {Place.WARNING: "From {start} on, only seizures and trends are analysed until the day ends."},
)
# The analyses work in whole seconds, so less than this is no time that they missed.
LEAST_REMAINDER_S = 1.0


@dataclass(frozen=True)
class Stated:
    """A statement on one span.

    Attributes:
        name: The same for this statement on every span.
        key: Unique within the run. That of a later span says where it begins.
    """

    name: str
    key: str
    span: Span
    statement: Statement


@dataclass(frozen=True, eq=False)
class Run:
    """One analysis of a recording by one plan. Scanning a record again makes another run.

    Attributes:
        answers: By the name of each analysis that ran, its answer for each span, in time order.
        length_s: That of the recording, where the spans may not reach its end yet.
        is_growing: Whether the recording goes on. Its tail then answers for the time that no span has reached.
    """

    answers: Mapping[str, Sequence[Answer]]
    length_s: float = 0.0
    is_growing: bool = False

    @property
    def analyses(self) -> list[Analysis[Any]]:
        """Those that ran, in their order."""
        return [analysis for name, analysis in ANALYSES.items() if name in self.answers]

    @property
    def lead(self) -> LeadingAnalysis[Any]:
        """The analysis that gives the diagnosis."""
        return next(analysis for analysis in self.analyses if isinstance(analysis, LeadingAnalysis))

    @property
    def spans(self) -> list[Span]:
        """In time order."""
        return [answer.span for answer in self.answers[self.lead.name]]

    def results_of(self, analysis: Analysis[Details]) -> list[Result[Details]]:
        """In time order. It is empty if the analysis did not run, or failed on every span.

        The leading analysis's also cover the time that it failed on or has not reached, as time that was missed.
        """
        answers = self.answers.get(analysis.name, ())
        results = [answer for answer in answers if isinstance(answer, Result)]
        if not results or not isinstance(analysis, LeadingAnalysis):
            return results
        missed = [answer for answer in answers if isinstance(answer, Failure)]
        remainder = Span(answers[-1].span.stop_s, self.length_s)
        if remainder.duration_s >= LEAST_REMAINDER_S and not self.is_growing:
            missed.append(Failure(remainder, "not reached yet"))
        stand_ins = filter(None, (analysis.standing_in_for(failure, results[0]) for failure in missed))
        return sorted([*results, *stand_ins], key=lambda result: result.span)

    @property
    def models(self) -> dict[Analysis[Any], ModelUsed]:
        """The model that each analysis last used, the leading one's first."""
        analyses = dict.fromkeys([self.lead, *self.analyses])
        return {own: result.model for own in analyses for result in self.results_of(own) if result.model}

    @property
    def model(self) -> ModelUsed:
        """The leading analysis's."""
        return self.models[self.lead]

    def performance(self, analysis: Analysis[Any]) -> str:
        """The measured figures of that analysis's model, and what they were measured on."""
        return f"{self.models[analysis].performance} {analysis.caveat}".strip()

    @property
    def tracks(self) -> list[Track]:
        """From top to foot, each over all spans."""
        return tracks.joined(
            track for own in self.analyses for result in self.results_of(own) for track in result.tracks
        )

    def statements(self, age_years: float | None) -> Iterator[Stated]:
        """Each analysis's, span by span."""
        first_start_s = self.spans[0].start_s
        for analysis in self.analyses:
            for result in self.results_of(analysis):
                start_s = result.span.start_s
                later = "" if start_s == first_start_s else f" from {times.elapsed(start_s)}"
                for statement in analysis.statements(result, age_years):
                    name = f"{analysis.name} {statement.key}"
                    yield Stated(name, name + later, result.span, statement)

    @property
    def complete_until_s(self) -> float:
        """Where the analyses that may wait for the end of a day have got to."""
        return max((self.answers[own.name][-1].span.stop_s for own in self.analyses if own.can_wait), default=0.0)

    def _with_time_not_reached(self, analysis: Analysis[Any]) -> list[Answer]:
        answers = list(self.answers.get(analysis.name, ()))
        if answers and analysis.can_wait and not self.is_growing:
            missed = uncovered(
                (answer.span for answer in answers),
                self.spans[-1].stop_s,
                LEAST_REMAINDER_S,
                start_s=self.spans[0].start_s,
            )
            answers += [Failure(span, "the analysis has not reached that time") for span in missed]
        return sorted(answers, key=lambda answer: answer.span)

    def notices_of(self, analysis: Analysis[Any], findings: Findings) -> Iterator[Notice]:
        """What it noticed in its spans, and then its remarks on the record as `findings` have it."""
        whole = Span(self.spans[0].start_s, self.spans[-1].stop_s)
        yield from notices_of_spans(analysis, self._with_time_not_reached(analysis), whole)
        results = self.results_of(analysis)
        if results or any(found.kind in analysis.finding_kinds for found in findings.all):
            yield from analysis.remarks(results, findings)

    def notices(self, findings: Findings) -> list[Notice]:
        """Those of every analysis, and those on groups that wait or were never sought."""
        notices = [notice for own in analyses_of(self.lead.kind) for notice in self.notices_of(own, findings)]
        if waiting := findings.waiting:
            notices.append(_GROUPS_WAIT(groups=waiting_wording(waiting, 12)))
        if self.is_growing:
            notices.append(AT_END_OF_DAY(start=times.elapsed(max(self.complete_until_s, self.spans[0].start_s))))
        elif self.lead.has_timeline and "spikes" not in self.answers:
            notices.append(_BEFORE_GROUPS())
        return notices

    def by_span(self) -> list["Run"]:
        """Of a run whose analyses all have the same spans."""
        numbers = range(len(self.spans))
        return [Run({name: [answers[number]] for name, answers in self.answers.items()}) for number in numbers]
