"""Actions: work against causes of failure, such as trimming trees, and the rules for them."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace

from lineward.domain.register.causes import FAMILIES, OTHER, guess_family
from lineward.domain.register.lines import NAME, Cause, Stored
from lineward.domain.register.network import DEVICE_NAMES, FITTED_AS_WORK, TIE
from lineward.support.clock import YEAR_DAYS
from lineward.support.errors import InputError
from lineward.support.fields import Field, checked
from lineward.support.text.names import did_you_mean, name_key, plain_words, tidy
from lineward.support.text.vocabulary import meanings

RENEWAL_NAME = "Renewal"
"""What a renewal is called where it stands among actions."""
_MONTHS_IN_YEAR = 12
_REBUILD_REDUCTION, _REBUILD_YEARS, _REBUILD_FAMILIES = 0.9, 20, 3

ACTION_FIELDS = (
    NAME,
    Field("causes", "Acts on", kind="text", hint="Families or causes, with ; between"),
    Field("reduction", "Failures prevented", kind="share", high=1),
    Field("lasts_years", "Lasts", "years", low=0.1, high=100, required=True),
    Field("fades", "The effect fades to nothing over that time", kind="flag", default=False),
    Field("cost_per_km", "Cost per km", "¤"),
    Field("cost_per_line", "Cost per line", "¤"),
    Field("crew_days_per_km", "Crew-days per km", high=1e4),
    Field("crew_days_per_line", "Crew-days per line", high=1e4),
    Field("outage_hours", "Supply lost to the work", "hours", high=1e5),
    Field("months", "Months for the work", kind="text", hint="Any; or such as Oct-Mar"),
    Field("example", "These figures are only examples", kind="flag", default=False),
    Field("storm_reduction", "Prevented in storms", kind="share", high=1, hint="The same share"),
    Field(
        "device",
        "Device fitted",
        kind="choice",
        default="",
        choices=(("", "None"), *((key, DEVICE_NAMES[key]) for key in FITTED_AS_WORK)),
    ),
    Field("cost_each", "Cost of each", "¤"),
    Field("crew_days_each", "Crew-days for each", high=1e4),
)
DEVICE_KEYS = ("device", "cost_each", "crew_days_each")
_FOR_ANY_ACTION = ("name", "device", "lasts_years", "outage_hours", "months", "example")


@dataclass(frozen=True, kw_only=True)
class Action(Stored):
    """It prevents the share `reduction` of the failures of its `causes`, for `lasts_years`.

    If it `fades`, that share falls in a straight line to nothing over the same time. On storm
    days it prevents the share `storm_reduction` instead, if that is given.

    One that fits a `device` prevents no failure, but makes each smaller. It has a cost and
    crew-days for each device, and a tie costs its `cost_per_km` too.
    """

    name: str
    causes: str = ""
    reduction: float | None = None
    lasts_years: float | None = None
    fades: bool = False
    cost_per_km: float | None = None
    cost_per_line: float | None = None
    crew_days_per_km: float | None = None
    crew_days_per_line: float | None = None
    outage_hours: float | None = None
    months: str = ""
    example: bool = False
    storm_reduction: float | None = None
    device: str = ""
    cost_each: float | None = None
    crew_days_each: float | None = None

    @property
    def key(self) -> str:
        return name_key(self.name)

    @property
    def targets(self) -> list[str]:
        """Return the families and causes that it lists."""
        return [name for part in self.causes.split(";") if (name := tidy(part))]

    @property
    def lasts_days(self) -> float:
        return (self.lasts_years or 0) * YEAR_DAYS

    @property
    def is_rebuild(self) -> bool:
        """Return whether it replaces the overhead line, as putting it underground does.

        Nothing less prevents nine in ten failures of three or more families for twenty years.
        """
        families = {name_key(name) for name in self.targets} & set(FAMILIES)
        is_lasting = not self.fades and (self.lasts_years or 0) >= _REBUILD_YEARS
        is_thorough = (self.reduction or 0) >= _REBUILD_REDUCTION
        return is_lasting and is_thorough and len(families) >= _REBUILD_FAMILIES

    def acts_on(self, cause: Cause) -> bool:
        listed = {name_key(name) for name in self.targets}
        return cause.belongs_to in listed or name_key(cause.name) in listed

    def crew_days(self, length_km: float | None) -> float | None:
        if self.crew_days_per_km is None and self.crew_days_per_line is None:
            return None
        if self.crew_days_per_km and length_km is None:
            return None
        return (self.crew_days_per_km or 0) * (length_km or 0) + (self.crew_days_per_line or 0)


def unused_fields(device: str) -> list[Field]:
    """Return the fields that mean nothing for an action that fits this device, or none."""
    if not device:
        return [spec for spec in ACTION_FIELDS if spec.key in DEVICE_KEYS[1:]]
    used = {*_FOR_ANY_ACTION, *DEVICE_KEYS, *(("cost_per_km",) if device == TIE else ())}
    return [spec for spec in ACTION_FIELDS if spec.key not in used]


def checked_action(action: Action, causes: Iterable[Cause]) -> Action:
    """Return the action tidied. Refuse one that cannot be planned, naming the field."""
    action = replace(action, **checked(ACTION_FIELDS, vars(action) | {"name": tidy(action.name)}))
    _refuse_unused(action)
    open_months(action.months)
    action = replace(action, months=tidy(action.months))
    if action.device:
        if not action.cost_each:
            raise InputError("This device has no cost. Give the cost of each, fitted.", "cost_each")
        return replace(action, reduction=0.0)
    if action.reduction is None:
        raise InputError("Failures prevented is missing. Give it a value.", "reduction")
    if not action.cost_per_km and not action.cost_per_line:
        raise InputError(
            "This action has no cost. Give a cost per km, a cost per line, or both.", "cost_per_km"
        )
    if not action.targets:
        raise InputError("Name the families or causes that this action acts on.", "causes")
    known = {name_key(name): name for name in (*(cause.name for cause in causes), *FAMILIES)}
    for name in action.targets:
        if name_key(name) not in known:
            raise InputError(_unknown_target(name, known.values()), "causes")
    return replace(action, causes="; ".join(action.targets))


def _refuse_unused(action: Action) -> None:
    for spec in unused_fields(action.device):
        if getattr(action, spec.key):
            fitted = f"a {DEVICE_NAMES[action.device].lower()}" if action.device else "no device"
            raise InputError(
                f'"{spec.label}" does not apply to an action that fits {fitted}. Leave it blank, '
                "or change the device.",
                spec.key,
            )


def _unknown_target(name: str, known: Iterable[str]) -> str:
    if "," in name:
        hint = " Put semicolons between several."
    elif (family := guess_family(name)) != OTHER:
        hint = f' Did you mean "{family}"?'
    else:
        hint = did_you_mean(name, known)
    return (
        f'"{name}" is neither a family nor a cause in the log.{hint} '
        f"The families are: {', '.join(FAMILIES)}."
    )


def open_months(text: str) -> set[int]:
    """Read the months, from 1, in a text such as "Oct-Mar" or "4; 5; 9". Blank means all."""
    found: set[int] = set()
    for part in re.split(r"[;,/\s]+", re.sub(r"\s*(?:[-–—]|\bto\b)\s*", "-", text)):
        ends = [_month(word) for word in part.split("-")] if part else []
        if None in ends or len(ends) > 2:
            raise InputError(
                f'"{text}" does not name months. Write them as Oct-Mar, or as 4; 5; 9.', "months"
            )
        if numbers := [number for number in ends if number]:
            first, later = numbers[0], (numbers[-1] - numbers[0]) % _MONTHS_IN_YEAR
            found |= {(first - 1 + step) % _MONTHS_IN_YEAR + 1 for step in range(later + 1)}
    return found or set(range(1, _MONTHS_IN_YEAR + 1))


def _month(word: str) -> int | None:
    number = meanings("months").get(plain_words(word), word)
    is_number = number.isascii() and number.isdigit() and len(number) <= 2
    return int(number) if is_number and 1 <= int(number) <= _MONTHS_IN_YEAR else None
