"""The report's text on screen. editor.js sends what is typed, and keeps it until it is told that it was saved."""

import hashlib
import threading
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import streamlit as st

from neuroscan.errors import AccessDeniedError, NeuroScanError
from neuroscan.findings.burden import seizure_length
from neuroscan.logs import log_error
from neuroscan.presentation import days
from neuroscan.presentation.report_text import Context, Part, parts_of, reasons_of
from neuroscan.store.filing.day_records import day_number
from neuroscan.store.filing.records import Record
from neuroscan.ui.common.escaping import sentence
from neuroscan.ui.server import guard
from neuroscan.workflows import drafts, periods
from neuroscan.workflows.access import Permission, User

_SCRIPT = Path(__file__).with_name("editor.js").read_text("utf-8")


def _scope(user: User, record: Record) -> str:
    """Names what is being written, so that unsaved text never passes to another record, day, patient or user."""
    summary = record.summary
    subject = (summary.id, summary.uploaded_at, summary.moves, user.account, day_number(record))
    return "report-" + hashlib.sha256(repr(subject).encode()).hexdigest()[:16]


@dataclass
class Receipts:
    """What became of one tab's edits.

    Streamlit begins a new run while the last may still be saving, so edits can arrive twice and out of order.

    Attributes:
        saved: The serial number of the newest edit that was saved, by the key of its part.
        refusals: Why the newest edit was not saved, by the key of its part.
    """

    saved: dict[str, int] = field(default_factory=dict)
    refusals: dict[str, str] = field(default_factory=dict)
    lock: threading.Lock = field(default_factory=threading.Lock)

    def save_newer(self, user: User, record: Record, sent: Mapping[str, Any]) -> bool:
        """Saves the edits that are newer than what was saved, and says whether there were any."""
        any_saved = False
        with self.lock:
            for key, edit in sent.items():
                if edit["serial"] <= self.saved.get(key, 0):
                    continue
                seen, settled = tuple(edit["seen"]), tuple(edit["settled"])
                change = drafts.Edit(key=key, text=edit["text"], draft=edit["draft"], seen=seen, settled=settled)
                try:
                    drafts.save_text(user, record.id, [change], record.summary.moves, day=day_number(record))
                except NeuroScanError as error:
                    log_error(error, "report")
                    self.refusals[key] = sentence(error)
                else:
                    self.saved[key], any_saved = edit["serial"], True
                    self.refusals.pop(key, None)
        return any_saved


def _receipts(scope: str) -> Receipts:
    return st.session_state.setdefault(f"{scope} receipts", Receipts())


def save_pending(user: User, record: Record) -> bool:
    """Saves what the editor has sent, and says whether any of it was new."""
    scope = _scope(user, record)
    message = (st.session_state.get(scope) or {}).get("edits") or {}
    return _receipts(scope).save_newer(user, record, message.get("parts", {}))


def _field(record: Record, part: Part, heading: str) -> dict[str, Any]:
    subheading = ""
    if part.event:
        event = record.findings.seizures[part.event - 1]
        subheading = f"Event {part.event}: {days.when(record, event.span.start_s)}, {seizure_length(event)}"
    return {
        "key": part.key,
        "heading": heading,
        "subheading": subheading,
        "label": part.label,
        "title": part.title,
        "text": part.text,
        "draft": part.draft,
        "placeholder": part.when_empty,
        "choices": part.choices,
        "measured": part.is_measurement,
        "accepted": not part.awaits_acceptance,
        "abnormal": part.abnormal,
        "outdated": part.is_outdated,
        "displaced": part.displaced,
        "at": part.at_s,
    }


def show_editor(user: User, record: Record, context: Context, open_reader: Callable[[float], None]) -> None:
    """Draws the fields. `open_reader` is called with a time in seconds when the reader asks for a page."""
    scope = _scope(user, record)

    def save() -> None:
        # The page that follows says that access has ended, and the tab keeps the text.
        with suppress(AccessDeniedError):
            save_pending(guard.renewed(user), record)

    def show_page() -> None:
        save()
        at_s = st.session_state[scope].get("page")
        if at_s is not None:
            open_reader(float(at_s))

    # The browser drops its copy of what is named as saved, so the text must be read after the receipts.
    receipts = _receipts(scope)
    with receipts.lock:
        saved, refusals = dict(receipts.saved), dict(receipts.refusals)
    fresh = periods.afresh(user, record)
    fields = [_field(fresh, part, "Reasons") for part in reasons_of(fresh)]
    fields += [_field(fresh, part, part.section.value) for part in parts_of(fresh, context)]
    # Inside a shadow root, Streamlit would take typed letters for its own shortcuts.
    mount = st.components.v2.component("report_editor", js=_SCRIPT, isolate_styles=False)
    mount(
        key=scope,
        data={
            "scope": scope,
            "fields": fields,
            "readOnly": not user.may(Permission.REVIEW) or bool(record.summary.withdrawal),
            "saved": saved,
            "refusals": refusals,
        },
        on_edits_change=save,
        on_page_change=show_page,
    )
