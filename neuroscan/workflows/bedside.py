"""Brings in what a record's file notes of drugs and of the patient's button."""

from neuroscan.io.recording import Recording
from neuroscan.store.database import reading, writing
from neuroscan.store.filing import file_notes
from neuroscan.workflows.access import Permission, User, require


def take_in_notes(user: User, record_id: int, recording: Recording) -> bool:
    """Makes findings of the notes that have none yet, and says whether there were any. It writes only then.

    An analysis does this too. It is for notes that came since, and for a record that an earlier release stored.
    """
    require(user, Permission.VIEW)
    with reading() as connection:
        if not file_notes.missing(connection, record_id, recording.annotations):
            return False
    with writing() as connection:
        return file_notes.take_in(connection, user.name, record_id, recording.annotations)
