"""Whether a recording is the patient's that it is filed under."""

from neuroscan.errors import NeuroScanError
from neuroscan.io.recording import Recording
from neuroscan.store.documents import CHECK_PATIENT
from neuroscan.store.filing.patients import Patient, Sex
from neuroscan.store.filing.records import Record
from neuroscan.workflows import browse


def header_patient(recording: Recording) -> Patient:
    """The patient as far as the file's header names one."""
    header = recording.patient
    sex = {"F": Sex.FEMALE, "M": Sex.MALE}.get(header.sex or "")
    return Patient(header.code or "", header.name or "", header.birth_date, sex)


def stored_header(record: Record) -> Patient | None:
    """The patient in a stored file's header; None if the file cannot be read."""
    try:
        return header_patient(browse.recording_of(record))
    except NeuroScanError:
        return None


def warnings_against(header: Patient | None, patient: Patient) -> list[str]:
    """Names the details that differ but not their values, which may be another patient's."""
    if header is None:
        return [f"The file's header could not be read. {CHECK_PATIENT}"]
    details = header.contradictions(patient)
    if not details:
        return []
    return [f"The file's header gives another patient {' and '.join(details)}. {CHECK_PATIENT}"]
