"""What the answers about a recording to follow come to. Nothing is drawn here."""

from collections.abc import Sequence
from dataclasses import replace

from neuroscan.errors import UnusableSignalError
from neuroscan.store.filing.patients import Patient
from neuroscan.store.filing.worklist import Summary
from neuroscan.ui.analyse.card import Card, check_patient, request_of
from neuroscan.ui.analyse.case import case_of, typed_for_another
from neuroscan.ui.analyse.draft import Draft
from neuroscan.ui.analyse.intake import read
from neuroscan.ui.by_kind import scan
from neuroscan.workflows import identity
from neuroscan.workflows.access import User
from neuroscan.workflows.live.following import Offered


def _note_earlier(card: Card, earlier: Sequence[Summary]) -> None:
    for record in earlier:
        if card.known and card.known.code == record.patient.code:
            card.cautions.append(f"Record {record.id} holds its beginning. That goes on, with its own indication.")
        else:
            card.concerns.append(
                f"Its beginning is in record {record.id}, of patient {record.patient.code}, and would be this "
                "patient's too, with its seizures. If the bed has changed hands, start a new file on the recorder."
            )


def card_for(user: User, draft: Draft, source: Offered, earlier: Sequence[Summary]) -> Card:
    """`draft` is of the recording's beginning, and the card's request is for the source itself.

    `earlier` are the records that hold that beginning already.
    """
    intake = read(user, draft)
    header = identity.header_patient(intake.labelled) if intake.labelled else Patient("")
    card = Card(draft, intake, case_of(draft.answers, header))
    check_patient(user, card, ())
    card.concerns += typed_for_another(draft, card.case)
    patient = card.case.patient.completed_by(card.known) if card.known else card.case.patient
    card.concerns += identity.warnings_against(header, patient)
    _note_earlier(card, earlier)
    recording = intake.recording
    # The electrodes may not be on yet, and the bed then says so.
    if isinstance(intake.fault, UnusableSignalError) and intake.before_typing:
        recording = intake.before_typing
        card.cautions.append(f"So far, {intake.fault}.")
    if recording is None:
        card.fault = str(intake.fault)
        return card
    card.plan = replace(scan.plan_of(recording, draft.answers), read=intake.options)
    request = replace(request_of(card, recording, card.plan), path=source.path)
    # A folder's record begins with a later file than the one shown, if the record before it is full.
    card.request = replace(request, shown_header=None) if source.is_folder else request
    return card
