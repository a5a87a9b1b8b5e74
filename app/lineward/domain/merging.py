"""Two people who edit the same thing at once. Each keeps the fields that only they changed."""

from collections.abc import Mapping
from typing import Any

from lineward.support.errors import ConflictError

Values = Mapping[str, Any]
MEANWHILE = "Someone else changed this record while you were editing it."
_TOGETHER = (("start", "end", "duration_min"), ("latitude", "longitude"))


def edited(began: Values, mine: Values) -> dict[str, Any]:
    """Return the fields that were changed. A record's times, or its coordinates, go together."""
    keys = {key for key, value in mine.items() if value != began.get(key)}
    keys.update(*(group for group in _TOGETHER if keys.intersection(group)))
    return {key: value for key, value in mine.items() if key in keys}


def edited_alone(began: Values, mine: Values, stored: Values) -> dict[str, Any]:
    """Return the fields that were changed, unless someone else gave one of them another value."""
    changes = edited(began, mine)
    if any(stored[key] not in (began[key], value) for key, value in changes.items()):
        raise ConflictError(MEANWHILE, stored)
    return changes
