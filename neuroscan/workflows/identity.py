"""Whether a recording is the patient's that it is filed under."""

from neuroscan.errors import NeuroScanError
from neuroscan.io.recording import HeaderPatient, Recording
from neuroscan.notices import Notice, Place, words_at
from neuroscan.store.filing.patients import Patient, Sex
from neuroscan.store.filing.records import Record
from neuroscan.store.filing.submission import HEADER_DIFFERS, HEADER_UNREADABLE
from neuroscan.workflows import browse


def header_patient(recording: Recording) -> Patient:
    """The patient as far as the file's header names one."""
    return patient_in(recording.patient)


def patient_in(header: HeaderPatient) -> Patient:
    """A header's details, to compare with those that are stored."""
    sex = {"F": Sex.FEMALE, "M": Sex.MALE}.get(header.sex or "")
    return Patient(header.code or "", header.name or "", header.birth_date, sex)


def stored_header(record: Record) -> Patient | None:
    """The patient in a stored file's header; None if the file cannot be read."""
    try:
        return header_patient(browse.recording_of(record))
    except NeuroScanError:
        return None


def header_notices(header: Patient | None, patient: Patient) -> tuple[Notice, ...]:
    """Names the details that differ but not their values, which may be another patient's."""
    if header is None:
        return (HEADER_UNREADABLE(),)
    details = header.contradictions(patient)
    return (HEADER_DIFFERS(details=list(details)),) if details else ()


def warnings_against(header: Patient | None, patient: Patient) -> list[str]:
    """The `header_notices` in words, to show before a record is filed under that patient."""
    return list(words_at(Place.WARNING, header_notices(header, patient)))
