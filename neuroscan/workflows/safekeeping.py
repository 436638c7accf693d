"""Backing up and verifying the store."""

from pathlib import Path

from neuroscan import paths
from neuroscan.store import audit, backup, recordings, verification
from neuroscan.store.audit import Action
from neuroscan.store.database import reading, writing
from neuroscan.workflows.access import User, require_physician


def back_up(user: User, out: Path) -> tuple[int, list[str]]:
    """How many records were copied, and the faults that the store has."""
    require_physician(user, "make a backup")
    with writing() as connection:
        audit.append(connection, user.name, Action.EXPORT, None, "backup")
    return backup.write_backup(out)


def verify(user: User) -> list[str]:
    """The store's faults. What a crash left behind is cleared away first."""
    require_physician(user, "verify the store")
    recordings.sweep()
    with reading() as connection:
        return verification.faults(connection, paths.home())
