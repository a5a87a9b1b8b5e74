"""The register as one reading: every line, cause and action, with the settings."""

from dataclasses import dataclass
from typing import Any

from lineward.domain.register.actions import Action
from lineward.domain.register.lines import (
    COST_FIELDS,
    NO_CAUSE,
    Cause,
    Costs,
    Level,
    Line,
)
from lineward.domain.register.settings import Settings


@dataclass(frozen=True)
class Register:
    """What every page needs to know, small enough to read again after each change."""

    lines: dict[int, Line]
    levels: dict[float | None, Level]
    causes: list[Cause]
    component_names: list[str]
    settings: Settings
    actions: tuple[Action, ...] = ()

    @property
    def causes_by_id(self) -> dict[int, Cause]:
        """Return the causes by id, with the blank cause under zero."""
        return {cause.id: cause for cause in (NO_CAUSE, *self.causes)}

    def inherited(self, voltage_kv: float | None) -> Costs:
        """Return the costs of a line that has none of its own."""
        return first_given(self.levels.get(voltage_kv), self.levels.get(None))


def first_given(*sources: Costs | None) -> Costs:
    """Take each cost from the first source that gives it."""
    values: dict[str, Any] = {}
    for source in filter(None, sources):
        for spec in COST_FIELDS:
            if (value := getattr(source, spec.key)) is not None:
                values.setdefault(spec.key, value)
    return Costs(**values)
