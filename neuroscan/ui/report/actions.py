"""What every button of the report does first, and how its refusal is shown."""

from collections.abc import Callable

from neuroscan.store.filing.records import Record
from neuroscan.ui.common.failures import errors_shown
from neuroscan.ui.common.state import page_state
from neuroscan.ui.report.editor import save_pending
from neuroscan.ui.server import guard
from neuroscan.workflows.access import User

_REFUSAL = "report refusal"


def action(user: User, record: Record, act: Callable[[User], object]) -> Callable[[], None]:
    """A widget's callback. Callbacks run before the page and in any order, so it checks access and saves the text."""

    def callback() -> None:
        try:
            present = guard.renewed(user)
            save_pending(present, record)
            act(present)
        except Exception as error:
            page_state()[_REFUSAL] = error

    return callback


def show_refusal() -> None:
    """Says why the last action was refused, if it was."""
    error = page_state().pop(_REFUSAL, None)
    if error:
        with errors_shown("report"):
            raise error
