"""What a card's answers come to: the request, and what speaks against it. Nothing is drawn here."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime

from neuroscan import times
from neuroscan.analysis.plan import Plan
from neuroscan.analysis.running import check_plan
from neuroscan.errors import MissingRateError, NeuroScanError, cause_of
from neuroscan.io.recording import Recording
from neuroscan.logs import log_error
from neuroscan.store.filing import patients
from neuroscan.store.filing.patients import Patient
from neuroscan.store.filing.recordings import identifying_hash
from neuroscan.ui.analyse.case import Case, case_of, typed_for_another
from neuroscan.ui.analyse.draft import Draft
from neuroscan.ui.analyse.intake import Intake, read
from neuroscan.ui.analyse.plan_form import plan_of
from neuroscan.workflows import analyse, browse, identity
from neuroscan.workflows.access import User
from neuroscan.workflows.analyse import Request

EARLIEST_START, LATEST_START = datetime(1900, 1, 1), datetime(2200, 1, 1)


@dataclass
class Card:
    """One recording on the Analyse page.

    Attributes:
        same_as_above: The name of the answer that gives it the case of the card above; None for the first card.
        known: Its patient, if on record.
        request: None while the file cannot be analysed; `fault` then says why.
        patient_fault: Why it cannot be filed under this patient.
        concerns: Reasons to doubt that it should be stored like this, which the user must overrule.
        cautions: What the user should know, and need not answer.
    """

    draft: Draft
    intake: Intake
    case: Case
    same_as_above: str | None = None
    known: Patient | None = None
    plan: Plan | None = None
    request: Request | None = None
    file_hash: str | None = None
    fault: str | None = None
    patient_fault: str | None = None
    concerns: list[str] = field(default_factory=list)
    cautions: list[str] = field(default_factory=list)

    @property
    def name(self) -> str:
        return self.draft.source.name

    @property
    def follows_above(self) -> bool:
        return bool(self.same_as_above and self.draft.answers.get(self.same_as_above))


def own_start(recording: Recording) -> datetime | None:
    """The file's start, as a field can show it."""
    own = recording.start and times.wall_time(recording.start).replace(second=0, microsecond=0)
    return own if own and EARLIEST_START <= own < LATEST_START else None


def _check_patient(user: User, card: Card, earlier: Sequence[Card]) -> None:
    try:
        patient = card.case.patient.checked()
        card.known = browse.find_patient(user, patient.code)
        if card.known:
            patients.merged(card.known, patient)
    except NeuroScanError as refusal:
        card.patient_fault = str(refusal)
        return
    for other in earlier:
        differences = other.case.patient.contradictions(patient)
        if differences and "ID" not in differences and not other.patient_fault:
            card.patient_fault = f"{other.name}, above, has this ID with another {' and '.join(differences)}"


def _copies(user: User, card: Card, recording: Recording, earlier: Sequence[Card]) -> list[str]:
    stored = [
        f"This file is already stored, as record {copy.id} of patient {copy.patient.code} "
        f"(uploaded {times.moment(copy.uploaded_at)})."
        for copy in browse.duplicates(user, recording)
    ]
    twins = [other.name for other in earlier if other.file_hash == card.file_hash]
    return [*stored, *(f"This is the same recording as {name}, above." for name in twins)]


def _make_request(user: User, card: Card, recording: Recording, earlier: Sequence[Card]) -> None:
    draft, case = card.draft, card.case
    card.plan = plan = plan_of(draft, card.intake, recording)
    draft.remembered("checked", (plan.read, plan.kind, plan.channel), lambda: check_plan(recording, plan))
    card.file_hash = identifying_hash(recording.files)
    patient = case.patient.completed_by(card.known) if card.known else case.patient
    card.concerns += identity.warnings_against(identity.header_patient(recording), patient)
    card.concerns += _copies(user, card, recording, earlier)
    typed_start = draft.answers.get("start")
    started = None if typed_start == own_start(recording) else typed_start
    if analyse.is_in_future(start := started or recording.start):
        # Anonymised files carry made-up dates, so only a typed one stops the button.
        doubts = card.concerns if started else card.cautions
        doubts.append(f"The start, {times.start_wording(start)}, is in the future.")
    card.request = Request(
        path=draft.source.path,
        file_name=card.name,
        patient=case.patient,
        plan=plan,
        note=case.indication,
        age_years=case.age_years,
        age_months=case.age_months,
        started=started,
        key=draft.key,
        shown_header=analyse.header_of(recording),
    )


def _complete(user: User, card: Card, earlier: Sequence[Card]) -> None:
    draft = card.draft
    card.intake = intake = read(user, draft)
    if not card.follows_above:
        if intake.labelled:
            card.case = case_of(draft.answers, identity.header_patient(intake.labelled))
        card.concerns += typed_for_another(draft, card.case)
    _check_patient(user, card, earlier)
    if intake.fault:
        raise intake.fault
    assert intake.recording is not None
    _make_request(user, card, intake.recording, earlier)


def cards_of(user: User, drafts: Sequence[Draft]) -> list[Card]:
    """One for each draft, however little of its file can be read."""
    cards: list[Card] = []
    for draft in drafts:
        card = Card(draft, Intake(), case_of(draft.answers, Patient("")))
        if cards:
            # Named after the card above, so that the tick does not pass to another patient when that one is removed.
            card.same_as_above = f"same as {cards[-1].draft.key}"
            if card.follows_above:
                card.case = cards[-1].case
        try:
            _complete(user, card, cards)
        except MissingRateError:
            card.fault = "it does not tell its sampling rate; enter it"
        except Exception as error:
            log_error(error, "reading")
            card.fault = cause_of(error)
        cards.append(card)
    return cards
