"""A physician's decisions on a record as a whole. Those on single findings are in `marking`.

The three functions on events and `confirm_no_seizures` are shorthands for programs; the app does not call them.
"""

from neuroscan.dsp.spans import Span
from neuroscan.errors import InvalidValueError
from neuroscan.findings import SEIZURE, WHOLE_RECORD, Verdict
from neuroscan.labels import Label
from neuroscan.store.trail.codes import Code
from neuroscan.workflows import marking
from neuroscan.workflows.access import Permission, User, require
from neuroscan.workflows.steps import Step, checked_text, reviewing


def confirm_event(user: User, record_id: int, item: int, span: Span | None = None) -> None:
    """Confirms an event as a seizure, with new edges if `span` is given."""
    require(user, Permission.REVIEW)
    marking.decide(user, record_id, item, Verdict.CONFIRMED, span=span)


def reject_event(user: User, record_id: int, item: int, reason: str) -> None:
    """Rejects an event, for a reason."""
    require(user, Permission.REVIEW)
    if not reason.strip():
        raise InvalidValueError("a rejection needs a reason; give one")
    marking.decide(user, record_id, item, Verdict.REJECTED, reason=reason)


def add_event(user: User, record_id: int, span: Span) -> int:
    """Adds a seizure that the model missed. Returns its id."""
    require(user, Permission.REVIEW)
    return marking.add_marks(user, record_id, [marking.Mark(SEIZURE, span)]).ids[0]


def _decide_on_record(step: Step, verdict: Verdict, label: Label | None = None, reason: str = "") -> None:
    reason, earlier = checked_text(reason, "reason"), step.record.findings.overall
    if earlier is None or (earlier.verdict, earlier.label, earlier.reason) != (verdict, label, reason):
        step.add(item=WHOLE_RECORD, verdict=verdict, label=label, reason=reason)
        step.finish(Code.OVERALL_FINDING_RECORDED)


def confirm_no_seizures(user: User, record_id: int) -> None:
    """For a scan without events: the physician has read the recording and saw none either."""
    with reviewing(user, record_id) as step:
        record = step.record
        if record.run is None or not record.has_timeline or record.findings.seizures:
            raise InvalidValueError("this is for a scan without events; decide on each event instead")
        if step.record.findings.overall is None:
            _decide_on_record(step, Verdict.CONFIRMED)


def record_finding(user: User, record_id: int, label: Label | None, reason: str = "") -> None:
    """The physician's class for a classified segment; None if it cannot be judged."""
    with reviewing(user, record_id) as step:
        record = step.record
        if record.has_timeline:
            raise InvalidValueError("a scan is reviewed event by event")
        suggested = record.suggested_diagnosis
        overrules = suggested is not None and label is not suggested
        if overrules and not reason.strip():
            raise InvalidValueError("a finding that differs from the model's suggestion needs a reason; give one")
        _decide_on_record(step, Verdict.REJECTED if overrules else Verdict.CONFIRMED, label, reason)
