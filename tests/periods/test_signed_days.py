"""A day is signed while the recording goes on, and stays signed."""

from dataclasses import replace

import pytest

from neuroscan.catalog.operating_points import OperatingPoint
from neuroscan.dsp.spans import Span
from neuroscan.errors import InvalidValueError, StoreError
from neuroscan.findings import SPIKE, Conclusion, Verdict
from neuroscan.presentation.days import standing
from neuroscan.presentation.report_text import Topic
from neuroscan.store.filing.patients import Patient
from neuroscan.store.review.reviews import Section
from neuroscan.store.site.settings import Settings
from neuroscan.workflows import administration, analyse, browse, drafts, joining, marking, periods, reports, safekeeping
from tests.periods import stays
from tests.periods.stays import LENGTH_S, MIDNIGHT_S, add_span, parts, period, prepare, sign, write
from tests.store.helpers import PATIENT, PHYSICIAN, pdf_text, tamper, traces_on_disk

OTHER = Patient("SYN-2", "Synthetic Two")


def spike(at_s):
    return marking.add_marks(PHYSICIAN, 1, [marking.Mark(SPIKE, Span(at_s, at_s + 0.2), ("F7-T7",))]).ids[0]


def test_nothing_that_happens_on_a_later_day_touches_a_signed_one(signed_day):
    pdf = reports.signed_report(PHYSICIAN, 1, 1, day=1)
    add_span(MIDNIGHT_S, LENGTH_S, [(150, 180)])
    spike(200)
    stays.end()
    prepare(2)
    write(2, {Section.IMPRESSION: "Worse.", "seizure 1 type": "Tonic", Topic.REFERRER: "Ward 5"})
    sign(2)
    sign()
    assert [standing(day) for day in periods.days_of(PHYSICIAN, period())] == ["signed, version 1"] * 2
    assert reports.signed_report(PHYSICIAN, 1, 1, day=1) == pdf
    assert safekeeping.verify(PHYSICIAN) == []


def test_a_late_file_unsigns_only_the_day_that_it_adds_signal_to(tmp_path, quick_pdfs):
    def changes_after(start):
        joining.add_files(PHYSICIAN, 1, [stays.file_at(tmp_path, start)], later=False)
        return [period(day).change_since_signing for day in (1, 2)]

    stays.join(tmp_path, "2025-03-03 12:00", "2025-03-04 13:00")
    sign(1)
    sign(2)
    assert changes_after("2025-03-05 09:00") == [None, None]
    assert changes_after("2025-03-04 06:00") == [None, "signal was added to it"]
    assert period().run_number == 2 and safekeeping.verify(PHYSICIAN) == []
    analyse.rescan(PHYSICIAN, 1, OperatingPoint.SENSITIVE)
    assert period(1).change_since_signing == "it was analysed again with other settings"


def test_a_day_is_signed_although_a_later_day_changed_while_it_was_on_screen(first_day):
    prepare(1)
    on_screen = period(1).summary.revision
    add_span(MIDNIGHT_S, 200, [(150, 180)], whole=False)
    assert reports.sign(PHYSICIAN, 1, revision=on_screen, day=1).version == 1


def test_a_day_that_changed_while_it_was_on_screen_is_not_signed(first_day):
    prepare(1)
    on_screen = period(1).summary.revision
    spike(100)
    with pytest.raises(InvalidValueError, match="changed in the meantime"):
        reports.sign(PHYSICIAN, 1, revision=on_screen, day=1)


def test_a_change_inside_the_day_asks_for_an_amendment_until_it_is_taken_back(signed_day):
    mark = spike(100)
    assert period(1).change_since_signing == "its findings were changed"
    marking.remove_mark(PHYSICIAN, 1, mark)
    assert standing(period(1)) == "signed, version 1"
    write(None, {"seizure 0 type": "Tonic"})
    assert period(1).change_since_signing == "its text was changed"
    with pytest.raises(InvalidValueError, match="an amendment needs a reason"):
        reports.sign(PHYSICIAN, 1, day=1)
    write(1, {Topic.AMENDMENT: "Seen on video."})
    assert reports.sign(PHYSICIAN, 1, day=1).version == 2
    amended = pdf_text(reports.signed_report(PHYSICIAN, 1, 2, day=1))
    assert "this replaces version 1. Reason: Seen on video." in amended and "Tonic" in amended
    assert "Tonic" not in pdf_text(reports.signed_report(PHYSICIAN, 1, 1, day=1))
    assert Topic.AMENDMENT not in period(1).wordings and safekeeping.verify(PHYSICIAN) == []


def test_what_is_not_over_or_not_analysed_cannot_be_signed(tmp_path, quick_pdfs):
    stays.begin(tmp_path)
    add_span(0, 100, whole=False)
    for day, cause in ((1, "“Seizure scan” has not reached the end of day 1"), (2, "day 2 is not over")):
        with pytest.raises(InvalidValueError, match=cause):
            reports.sign(PHYSICIAN, 1, day=day)
    with pytest.raises(InvalidValueError, match="the recording goes on"):
        reports.sign(PHYSICIAN, 1)
    with pytest.raises(InvalidValueError, match="has no day 3; its days are 1 to 2"):
        reports.sign(PHYSICIAN, 1, day=3)


def test_a_day_waits_for_its_own_suggestions_and_no_others(first_day):
    add_span(MIDNIGHT_S, 200, [(150, 180)], whole=False)
    with pytest.raises(InvalidValueError, match="every suggested event first; 1 left"):
        reports.sign(PHYSICIAN, 1, day=1)
    with pytest.raises(InvalidValueError, match="cannot be “Normal"):
        drafts.conclude(PHYSICIAN, 1, Conclusion.NORMAL, day=1)
    marking.decide(PHYSICIAN, 1, 0, Verdict.REJECTED, reason="Chewing")
    drafts.apply_normal_template(PHYSICIAN, 1, day=1)
    assert (period(1).summary.wording, period().findings.conclusion) == ("Normal EEG; no seizure seen", None)
    assert len(period().findings.undecided) == 1


def test_a_backup_brings_the_signed_day_back(tmp_path, signed_day):
    pdf, backup = reports.signed_report(PHYSICIAN, 1, 1, day=1), tmp_path / "backup.zip"
    safekeeping.back_up(PHYSICIAN, backup)
    spike(100)
    sign(1, reason="A spike.")
    assert safekeeping.restore(PHYSICIAN, backup, replace=True).newer_signatures == (1,)
    assert (standing(period(1)), reports.signed_report(PHYSICIAN, 1, 1, day=1)) == ("signed, version 1", pdf)
    assert safekeeping.verify(PHYSICIAN) == []


def test_verify_notices_a_signed_day_that_was_altered_or_removed(home, signed_day):
    tamper(home, "DROP TRIGGER signed_days_are_frozen", "UPDATE signed_days SET pdf = x'00'")
    assert safekeeping.verify(PHYSICIAN) == [
        "the database's guard signed_days_are_frozen was removed",
        "record 1: version 1 of the report of day 1 has changed since it was signed",
    ]
    with pytest.raises(StoreError, match="report of day 1 is missing or altered"):
        reports.signed_report(PHYSICIAN, 1, 1, day=1)
    tamper(home, "DELETE FROM signed_days")
    assert "record 1: version 1 of the report of day 1 is missing" in safekeeping.verify(PHYSICIAN)


def test_a_moved_record_leaves_its_days_with_the_first_patient_and_they_are_erased_with_them(home, first_day):
    prepare(1)
    write(1, {Section.IMPRESSION: "Known glioma."})
    sign(1)
    stays.end()
    administration.move_record(PHYSICIAN, 1, OTHER)
    assert period(1).change_since_signing == "the record was moved to another patient"
    assert not any("glioma" in part.text for day in (1, 2, None) for part in parts(day).values())
    assert ("Day 1: Impression", "Known glioma.") in [
        (note.heading, note.text) for note in browse.left_notes(PHYSICIAN, PATIENT.code)
    ]
    assert [day.day for day in periods.left_days(PHYSICIAN, PATIENT.code)] == [1]
    administration.erase_patient(PHYSICIAN, PATIENT.code)
    assert (traces_on_disk(home, "glioma", PATIENT.name), safekeeping.verify(PHYSICIAN)) == ([], [])
    assert sign(1).version == 2


def test_corrected_details_ask_for_an_amendment_and_a_merge_keeps_the_day(tmp_path, signed_day):
    administration.correct_patient(PHYSICIAN, PATIENT.code, replace(PATIENT, name=OTHER.name))
    assert period(1).change_since_signing == "the patient's details were changed"
    stays.begin(tmp_path / "other", OTHER, live=False)
    administration.merge_patients(PHYSICIAN, OTHER.code, PATIENT.code)
    assert (len(period(1).own_signatures), safekeeping.verify(PHYSICIAN)) == (1, [])


def test_a_record_keeps_the_hour_at_which_days_began_when_it_was_stored(tmp_path):
    stays.begin(tmp_path)
    administration.change_settings(PHYSICIAN, Settings(day_begins_h=8))
    stays.begin(tmp_path / "later")
    assert [len(period(record_id=record_id).days) for record_id in (1, 2)] == [2, 1]
    with pytest.raises(InvalidValueError, match="from 0 to 23, not at 24"):
        administration.change_settings(PHYSICIAN, Settings(day_begins_h=24))
