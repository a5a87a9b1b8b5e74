"""Numbers, dates and durations as the user's locale writes them, both ways."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime, time

from lineward.support.clock import DAY_MIN, FIRST_YEAR, LAST_YEAR, YEAR_DAYS
from lineward.support.errors import InputError

MISSING = "–"


@dataclass
class _Style:
    decimal: str = "."
    group: str = ","
    date_order: str = "yMd"
    date_mark: str = "-"


_style = _Style()


def use_locale(name: str | None) -> None:
    """Follow a locale such as ro_RO. With none, or an unknown one, dates are ISO 8601."""
    global _style
    _style = _Style()
    if not name or name == "C" or name.endswith("POSIX"):
        return
    from babel import Locale, UnknownLocaleError, numbers

    try:
        locale = Locale.parse(name)
    except (UnknownLocaleError, ValueError):
        return
    pattern = locale.date_formats["short"].pattern
    mark = re.search(r"[./-]", pattern)
    _style = _Style(
        numbers.get_decimal_symbol(locale),
        numbers.get_group_symbol(locale),
        "".join(sorted("yMd", key=pattern.find)),
        mark[0] if mark else "-",
    )


def _local(text: str) -> str:
    return text.translate({ord("."): _style.decimal, ord(","): _style.group})


def number(value: float | None, digits: int = 3) -> str:
    """At least `digits` significant digits; whole units are never rounded away."""
    if value is None or not math.isfinite(value):
        return MISSING
    if value == 0:
        return "0"
    if not 1e-4 <= abs(value) < 1e15:
        return _local(f"{value:.{digits - 1}e}")
    text = f"{value:,.{max(0, digits - 1 - math.floor(math.log10(abs(value))))}f}"
    return _local(text.rstrip("0").rstrip(".") if "." in text else text)


def exact(value: float) -> str:
    """The value for editing: every digit that matters, and no grouping."""
    return _local(f"{value:.15g}")


def percent(share: float | None, digits: int = 3) -> str:
    return MISSING if share is None else f"{number(100 * share, digits)}%"


def rounded(amount: float, digits: int = 3) -> float:
    """An estimate, without digits that it does not have."""
    return float(f"{amount:.{digits}g}")


def money(value: float | None, currency: str = "") -> str:
    return MISSING if value is None else f"{number(value)} {currency}".strip()


def count(amount: float, noun: str, plural: str = "") -> str:
    """For example "1 failure" or "2.5 failures"."""
    text = number(amount)
    return f"{text} {noun if text == '1' else plural or noun + 's'}"


def span(days: float | None) -> str:
    """A long time in the unit that suits it."""
    if days is None:
        return MISSING
    return count(days / YEAR_DAYS, "year") if days >= 730 else count(days, "day")


def years(amount: float | None) -> str:
    """A rough time: in months under a year, and else in years to two digits."""
    if amount is None:
        return MISSING
    months = max(round(12 * amount), 1)
    return count(months, "month") if months < 12 else count(rounded(amount, 2), "year")


def duration(minutes: float | None) -> str:
    """A short time as days, hours and minutes."""
    if minutes is None:
        return MISSING
    if minutes < 60:
        return f"{number(minutes)} min"
    days, rest = divmod(round(minutes), DAY_MIN)
    hours = f"{rest // 60} h"
    return f"{number(days)} d {hours}" if days else f"{hours} {rest % 60:02} min"


def day(value: date | None) -> str:
    if value is None:
        return MISSING
    parts = {"y": f"{value.year:04}", "M": f"{value.month:02}", "d": f"{value.day:02}"}
    return _style.date_mark.join(parts[letter] for letter in _style.date_order)


def moment(value: datetime | None) -> str:
    if value is None:
        return MISSING
    return f"{day(value)} {value:%H:%M}" + (f":{value:%S}" if value.second else "")


def day_pattern() -> str:
    """A hint such as dd.mm.yyyy."""
    names = {"y": "yyyy", "M": "mm", "d": "dd"}
    return _style.date_mark.join(names[letter] for letter in _style.date_order)


def parse_number(text: str) -> float:
    """Read a typed number by the locale. A point also serves where it cannot be grouping."""
    typed = re.sub(r"\s", "", text).replace("−", "-")
    group, decimal = re.escape(_style.group), re.escape(_style.decimal)
    if re.fullmatch(rf"[-+]?[1-9]\d{{0,2}}({group}\d{{3}})+({decimal}\d*)?", typed):
        typed = typed.replace(_style.group, "")
    typed = typed.replace(_style.decimal, ".")
    if not re.fullmatch(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d{1,2})?", typed):
        raise InputError(f'"{text}" is not a number. Type it like {exact(1234.5)}.')
    return float(typed)


def parse_day(text: str) -> date:
    """Read a typed date, in the locale's order or as ISO 8601."""
    parts = re.findall(r"\d+", text) if re.fullmatch(r"[\d\s./-]+", text) else []
    if len(parts) == 3:
        named = dict(zip("yMd" if len(parts[0]) == 4 else _style.date_order, parts, strict=True))
        if FIRST_YEAR <= int(named["y"]) <= LAST_YEAR and len(named["M"] + named["d"]) <= 4:
            try:
                return date(int(named["y"]), int(named["M"]), int(named["d"]))
            except ValueError:
                pass
    raise InputError(f'"{text}" is not a date. Type it as {day_pattern()}.')


def parse_moment(text: str, on: date) -> datetime:
    """Read a typed date and time. A time alone, such as 14:30 or 1430, falls on the day `on`."""
    found = re.fullmatch(r"(?:(.+)[ T])?(\d{1,2}):?(\d\d)(?::(\d\d))?", text.strip())
    if found is None or int(found[2]) > 23 or int(found[3]) > 59 or int(found[4] or 0) > 59:
        raise InputError(f'"{text}" is not a time. Type 14:30, or {day_pattern()} 14:30.')
    clock = time(int(found[2]), int(found[3]), int(found[4] or 0))
    return datetime.combine(parse_day(found[1]) if found[1] else on, clock)


def some_of(names: Sequence[str], most: int = 3) -> str:
    """For example "A, B, C and 14 more"."""
    if len(names) > most:
        return f"{', '.join(names[:most])} and {number(len(names) - most)} more"
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))
