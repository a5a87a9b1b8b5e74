"""What the planner has typed over a line's inputs, which outlasts filling them again."""

from collections import defaultdict
from typing import Any

from lineward.studies.kinds import Values

_OF_EITHER_METHOD = (
    "failure_cost",
    "renewal_cost",
    "renewals",
    "max_renewals",
    "repair_hours",
    "renewal_hours",
    "energy_kwh",
    "compare",
)
"""A component's other inputs are a fit's parameters, which mean nothing to the other method."""


def _differs(typed: Any, given: Any) -> bool:
    return bool((None if typed == "" else typed) != given)


class TypedOver:
    def __init__(self) -> None:
        self._line: Values = {}
        self._rows: dict[tuple[str, str], Values] = defaultdict(dict)

    def note(self, filled: Values, now: Values) -> None:
        """Remember where the inputs differ from what the log gave."""
        for key in filled.keys() - {"method", "components"}:
            self._keep(self._line, key, now[key], filled[key])
        for given in filled["components"]:
            for row in (row for row in now["components"] if row["name"] == given["name"]):
                for key, typed in row.items():
                    method = "" if key in _OF_EITHER_METHOD else filled["method"]
                    self._keep(self._rows[method, row["name"]], key, typed, given.get(key))

    @staticmethod
    def _keep(kept: Values, key: str, typed: Any, given: Any) -> None:
        if _differs(typed, given):
            kept[key] = typed
        else:
            kept.pop(key, None)

    def over(self, filled: Values) -> Values:
        """Return the log's inputs, with what was typed in their place."""
        rows = [
            row | self._rows["", row["name"]] | self._rows[filled["method"], row["name"]]
            for row in filled["components"]
        ]
        return filled | self._line | {"components": rows}
