"""What a followed record that is held has asked. A `subject` is a hash, since it may be about another patient."""

from neuroscan.store.database import Connection


def ask(connection: Connection, record_id: int, subject: str) -> None:
    connection.execute("INSERT OR REPLACE INTO questions (record_id, subject) VALUES (?, ?)", (record_id, subject))


def is_open(connection: Connection, record_id: int) -> bool:
    """False also for a hold that no answer lifts."""
    waiting = "SELECT 1 FROM questions WHERE record_id = ? AND NOT is_confirmed"
    return bool(connection.execute(waiting, (record_id,)).fetchone())


def confirm(connection: Connection, record_id: int) -> None:
    connection.execute("UPDATE questions SET is_confirmed = 1 WHERE record_id = ?", (record_id,))


def is_confirmed(connection: Connection, record_id: int, subject: str) -> bool:
    confirmed = "SELECT 1 FROM questions WHERE record_id = ? AND subject = ? AND is_confirmed"
    return bool(connection.execute(confirmed, (record_id, subject)).fetchone())
