"""Drugs in the report of a day."""

from datetime import datetime

import pytest

from neuroscan.analysis.plan import Kind
from neuroscan.dsp.spans import Span
from neuroscan.errors import AccessDeniedError
from neuroscan.findings.bedside import DRUG
from neuroscan.io.recording import Annotation
from neuroscan.presentation.report_text import Topic
from neuroscan.presentation.treatment import treatments_of
from neuroscan.report.drug_lines import drug_labels
from neuroscan.store.database import writing
from neuroscan.store.filing import file_notes
from neuroscan.workflows import marking
from tests.periods.stays import add_span, parts, period, prepare
from tests.signals import scalp, write_edf
from tests.store.helpers import PATIENT, TECHNICIAN, _store


def mark(at_s, name="Midazolam"):
    return marking.add_marks(TECHNICIAN, 1, [marking.Mark(DRUG, Span(at_s, at_s), comment=name)]).ids[0]


@pytest.fixture
def night(tmp_path):
    """Midnight is at 420 s, and only the first day has a seizure."""
    file = write_edf(tmp_path / "night.edf", *scalp(800))
    _store(file, Kind.SCAN, PATIENT, lambda recording: None, started=datetime(2025, 3, 3, 23, 53))
    add_span(0, 420, [(90, 230)], whole=False)
    add_span(420, 800, whole=False)
    prepare(1)


def test_a_day_without_seizures_gives_the_burden_that_its_drug_ended(night):
    mark(440)
    assert Topic.DRUGS not in parts(1)
    assert parts(2)[Topic.DRUGS].draft.splitlines()[0] == (
        "Midazolam, at 00:00:20 on day 2. Seizure burden: 32% of the 7 min before; 0% of the 6 min after."
    )


def test_drugs_around_midnight_have_their_figures_in_the_trends_of_both_days(night):
    mark(400, "Lorazepam")
    mark(440)
    labels = [drug_labels(treatments_of(day), day.day.span) for day in (period(1), period(2))]
    assert [[label.words for label in own] for own in labels] == [
        ["Lorazepam: 35% → 0% (2 drugs)"],
        ["Midazolam: 35% → 0% (2 drugs)"],
    ]


def test_a_technician_marks_a_drug_after_a_signed_day_but_not_within_it(signed_day):
    later = mark(130)
    for refused in (lambda: mark(100), lambda: marking.change(TECHNICIAN, 1, later, span=Span(100, 100))):
        with pytest.raises(AccessDeniedError, match="whose report is signed"):
            refused()
    assert period(1).change_since_signing is None


def test_a_note_of_a_drug_that_comes_late_asks_for_an_amendment_of_its_day(signed_day):
    with writing() as connection:
        assert file_notes.take_in(connection, "test", 1, [Annotation(100, None, "Lorazepam 4 mg IV")])
    assert period(1).change_since_signing == "its findings were changed"
