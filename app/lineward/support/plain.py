"""Records as the types of JSON, and back."""

import types
import typing
from dataclasses import fields, is_dataclass
from datetime import date, datetime
from enum import Enum
from functools import cache
from typing import Any


def to_plain(value: Any) -> Any:
    """Convert records, tuples and dates to the types of JSON. A record may have its own way."""
    if hasattr(value, "to_plain"):
        return value.to_plain()
    if is_dataclass(value):
        value = {field.name: getattr(value, field.name) for field in fields(value)}
    if isinstance(value, dict):
        return {key: to_plain(item) for key, item in value.items()}
    if isinstance(value, tuple | list):
        return [to_plain(item) for item in value]
    return value.isoformat() if isinstance(value, date) else value


_hints = cache(typing.get_type_hints)


def from_plain(kind: Any, value: Any) -> Any:
    """Reverse `to_plain`, for a value of the given type."""
    if value is None:
        return None
    if isinstance(kind, types.UnionType):
        return from_plain(typing.get_args(kind)[0], value)
    if typing.get_origin(kind) is tuple:
        return tuple(from_plain(typing.get_args(kind)[0], item) for item in value)
    if hasattr(kind, "from_plain"):
        return kind.from_plain(value)
    if isinstance(kind, type) and issubclass(kind, Enum):
        return next((member for member in kind if member.value == value), value)
    if isinstance(kind, type) and is_dataclass(kind):
        return kind(**{k: from_plain(h, value[k]) for k, h in _hints(kind).items() if k in value})
    return kind.fromisoformat(value) if kind in (date, datetime) else value
