"""Dataclasses to JSON and back, with their types checked."""

from functools import cache
from typing import Any

from pydantic import TypeAdapter


@cache
def _adapter(kind: Any) -> TypeAdapter[Any]:
    return TypeAdapter(kind)


def to_json(value: Any, kind: Any = None) -> str:
    """`kind` is the value's type, where its class does not tell all, as for a list."""
    return _adapter(kind or value.__class__).dump_json(value).decode()


def to_plain(value: Any, kind: Any = None) -> Any:
    """Dicts, lists, strings and numbers."""
    return _adapter(kind or value.__class__).dump_python(value, mode="json")


def from_json(kind: Any, text: str | bytes) -> Any:
    """Raises ValueError when the text does not fit the type."""
    return _adapter(kind).validate_json(text)


def from_plain(kind: Any, plain: Any) -> Any:
    """From what `to_plain` or `json.loads` gives. Raises ValueError when that does not fit the type."""
    return _adapter(kind).validate_python(plain)
