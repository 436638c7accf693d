"""What an open record is asked every few seconds. None of it loads the record's results."""

from neuroscan.store.database import reading
from neuroscan.store.filing import pulse, records
from neuroscan.store.filing.pulse import Pulse
from neuroscan.store.filing.records import Record
from neuroscan.store.filing.submission import Submission
from neuroscan.workflows.access import Permission, User, require


def pulse_of(user: User, record_id: int) -> Pulse:
    """How far the record's signal and its analyses have come."""
    require(user, Permission.VIEW)
    with reading() as connection:
        return pulse.get(connection, record_id)


def submission_of(user: User, record_id: int) -> Submission:
    """How long the recording is by now, and how it is read."""
    require(user, Permission.VIEW)
    with reading() as connection:
        records.summary_of(connection, record_id)  # refuses a record that has been erased
        return records.submission_of(connection, record_id)


def files_of(user: User, record_id: int) -> Record:
    """Enough of the record for `browse.recording_of` and `browse.file_warnings`."""
    require(user, Permission.VIEW)
    with reading() as connection:
        return records.without_results(connection, record_id)
