"""Who may do what. Every workflow checks its user here, whichever front end calls it."""

import getpass
from dataclasses import dataclass
from enum import StrEnum

from neuroscan.errors import AccessDeniedError
from neuroscan.store.site.settings import load_settings


class Role(StrEnum):
    """A technician uploads and views. A physician also reviews, signs, corrects, erases and changes settings."""

    TECHNICIAN = "technician"
    PHYSICIAN = "physician"


@dataclass(frozen=True)
class User:
    """Who is acting.

    Attributes:
        name: As reviews, signatures and the audit trail show it.
        role: None for an account that is not on the list of allowed users.
        authenticated: Whether a sign-in vouches for the name.
        login: The system's account, where the name is not itself the account.
    """

    name: str
    role: Role | None
    authenticated: bool = False
    login: str | None = None

    @property
    def account(self) -> str:
        """Tells users apart, and stays the same when the clinician's name is set."""
        return self.login or self.name

    @property
    def is_physician(self) -> bool:
        """Whether the user may review and sign."""
        return self.role is Role.PHYSICIAN


def local_user(*, with_name: bool = True) -> User:
    """Whoever runs NeuroScan without sign-in owns its data folder, and so may do everything.

    `with_name` adds the clinician's name from the settings to the system's account.
    """
    try:
        account = getpass.getuser()
    except (KeyError, OSError):
        account = "local user"
    clinician = load_settings().clinician.strip() if with_name else ""
    return User(f"{clinician} ({account})" if clinician else account, Role.PHYSICIAN, login=account)


def require_member(user: User) -> None:
    """Refuses a user who has no role."""
    if user.role not in (Role.TECHNICIAN, Role.PHYSICIAN):
        raise AccessDeniedError("this account is not on the list of allowed users; ask the administrator")


def require_physician(user: User, to: str) -> None:
    """Refuses all but a physician. `to` ends the refusal, as in "only a physician may sign"."""
    require_member(user)
    if not user.is_physician:
        raise AccessDeniedError(f"only a physician may {to}")
