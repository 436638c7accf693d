"""Keep the corrections to how an EEG machine's files are read, and find them again."""

from collections.abc import Sequence
from dataclasses import replace

from neuroscan.errors import InvalidValueError, not_allowed
from neuroscan.io import limits
from neuroscan.io.channels.describe import given_meaning
from neuroscan.io.channels.units import given_unit
from neuroscan.io.formats.tables.former_labels import present_label
from neuroscan.store.database import reading, writing
from neuroscan.store.site import machines
from neuroscan.store.site.machines import Machine
from neuroscan.store.trail import audit
from neuroscan.store.trail.codes import Code
from neuroscan.workflows.access import Permission, User, require

MAX_NAME = 60


def listing(user: User) -> list[Machine]:
    """The one saved last comes first."""
    require(user, Permission.VIEW)
    with reading() as connection:
        return machines.listing(connection)


def _has_labels(machine: Machine, labels: Sequence[str]) -> bool:
    return sorted(labels) in (sorted(machine.labels), sorted(map(present_label, machine.labels)))


def matching(user: User, labels: Sequence[str]) -> list[Machine]:
    """The machines whose files have just these labels."""
    return [machine for machine in listing(user) if _has_labels(machine, labels)]


def named(user: User, name: str) -> Machine:
    """Refuses a name that is not kept, and lists those that are."""
    kept = listing(user)
    for machine in kept:
        if machine.name.casefold() == name.strip().casefold():
            return machine
    if not kept:
        raise InvalidValueError(f"no mapping is kept for {name!r}; keep one on the Analyse page, under the channels")
    raise not_allowed("machine", name, (machine.name for machine in kept))


def keep(user: User, machine: Machine) -> Machine:
    """Stores the corrections under the machine's name. Records that are stored already keep their own."""
    require(user, Permission.KEEP_CHANNEL_MAPPINGS)
    machine = replace(machine, name=" ".join(machine.name.split()))
    if not 0 < len(machine.name) <= MAX_NAME:
        raise InvalidValueError(f"give the machine a name of 1 to {MAX_NAME} characters, such as its room")
    for meaning in machine.mapping.values():
        given_meaning(meaning)
    if machine.rate_hz is not None:
        limits.check_rate(machine.rate_hz)
    machine = replace(machine, unit=machine.unit and given_unit(machine.unit))
    with writing() as connection:
        for other in machines.listing(connection):
            if other.name.casefold() == machine.name.casefold() and not _has_labels(other, machine.labels):
                raise InvalidValueError(f"{other.name!r} is kept for files with other labels; choose another name")
        machines.save(connection, machine)
        audit.append(connection, user.name, Code.CHANNEL_MAPPING_KEPT)
    return machine


def forget(user: User, name: str) -> None:
    """Removes a machine's corrections."""
    require(user, Permission.KEEP_CHANNEL_MAPPINGS)
    with writing() as connection:
        machines.delete(connection, name)
        audit.append(connection, user.name, Code.CHANNEL_MAPPING_REMOVED)
