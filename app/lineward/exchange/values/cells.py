"""Reading text and numbers from cells. A cell is read rightly or refused."""

import math
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from datetime import date, datetime, time, timedelta
from typing import Any

from lineward.support.errors import InputError
from lineward.support.text.durations import parse_duration
from lineward.support.text.names import plain_words
from lineward.support.text.vocabulary import meanings

_FORMULA = re.compile(r"'*(?:[=+\-@\t\r]|[–—]+$)")
_MONEY = re.compile(r"(?i)^(?:r\$|us\$|[$€£]|eur|usd)\s*|\s*(?:[$€£]|eur|euro|usd|lei|ron|brl)$")
_ERROR = re.compile(r"#[¡¿]?[^\W\d][\w/.]*[!?]|#N[/.]?[ADV]|#GETTING_DATA|#{4,}|Err:\d{3}")
_WHOLE = re.compile(r"\d{1,4}[.,]00?|\d(\.\d+)?[eE][-+]?0?\d", re.ASCII)
_DIGIT = re.compile(r"\d")
_NO_DATE = re.compile(r"\s*(9999-12-31|31.12.9999|12/31/9999|0000-00-00|00.00.0000)")
_NO_VALUE = re.compile(rf"\D*\Z|{_NO_DATE.pattern}")
_MOST_FILLERS, _MOST_FILLER_WORDS = 2, 4
_TWO_WAYS = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_FORMS = {
    decimal: re.compile(
        rf"[-+]?(?:(?:\d+|[1-9]\d{{0,2}}([{group} '])\d{{3}}(?:\1\d{{3}})*)"
        rf"(?:[{decimal}]\d*)?|[{decimal}]\d+)"
        r"(?:[eE][-+]?\d{1,3})?",
        re.ASCII,
    )
    for decimal, group in (".,", ",.")
}


class TwoReadingsError(InputError):
    """The cell reads in two ways, and nothing else in the file says which."""


def guarded(text: str) -> str:
    """Put an apostrophe before a text that a spreadsheet would run as a formula."""
    return "'" + text if _FORMULA.match(text) else text


def text_of(cell: Any) -> str:
    """Return the cell as text, without the apostrophe of `guarded`."""
    if isinstance(cell, str):
        text = cell.strip().replace("\x00", "")
        return text[1:] if text[:1] == "'" and _FORMULA.match(text) else text
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return "" if cell is None else str(cell)


def whole_text(cell: Any) -> str:
    """Return `text_of`, except that a whole number saved as 35.0 or 3.5e1 becomes 35."""
    text = text_of(cell)
    if _WHOLE.fullmatch(text) and (number := float(text.replace(",", "."))).is_integer():
        return str(int(number))
    return text


def is_error(cell: Any) -> bool:
    """Return whether a cell holds a spreadsheet's error, such as #REF! or #N/A, in any language."""
    return isinstance(cell, str) and cell[:1] in "#E" and bool(_ERROR.fullmatch(cell.strip()))


def with_digits(cells: Iterable[Any]) -> list[Any]:
    """Return the cells that could be a number or a moment. A word says nothing of their form."""
    return [cell for cell in cells if not isinstance(cell, str) or _DIGIT.search(cell)]


def no_data_words(cells: Sequence[Any]) -> set[str]:
    """Return the texts that say that there is no value, in a column of numbers or of moments.

    No list could hold them all. They are known by being denials, or by being the one or two things
    that such a column says again and again in place of a value.
    """
    fillers = {
        cell
        for cell in filter(_NO_VALUE.match, {cell for cell in cells if cell.__class__ is str})
        if hint(cell) not in ("blank", "still_out") and not is_error(cell)
        if len(cell.split()) <= _MOST_FILLER_WORDS
    }
    if not fillers or not with_digits(set(cells) - fillers):
        return set()
    counts = Counter(plain_words(cell) for cell in cells if cell in fillers)
    repeated = {words for words, count in counts.items() if count > 1}

    def denies(cell: str) -> bool:
        first_word = plain_words(cell).partition(" ")[0]
        return meanings("hints").get(first_word) == "negation" or bool(_NO_DATE.match(cell))

    few = len(repeated) <= _MOST_FILLERS
    return {cell for cell in fillers if denies(cell) or (few and plain_words(cell) in repeated)}


def hint(cell: Any) -> str | None:
    """Return what a filler word stands for, such as "blank" for n/a or a dash, or else None."""
    if not isinstance(cell, str):
        return "blank" if cell is None else None
    if not cell.strip(" \t\xa0-–—?."):
        return "blank"
    if is_error(cell):
        return None
    return meanings("hints").get(plain_words(cell))


def _bare(text: str) -> str:
    return " ".join(_MONEY.sub("", text.strip()).replace("’", "'").replace("−", "-").split())


def decimal_marks(cells: Iterable[Any]) -> set[str]:
    """Return the decimal marks that the cells prove."""
    proved = set()
    for cell in cells:
        if isinstance(cell, str) and ("." in cell or "," in cell):
            fits = [mark for mark, form in _FORMS.items() if form.fullmatch(_bare(cell))]
            sign = re.match(r"\s*(R\$|[$£])", cell)
            if len(fits) == 1 or (fits and sign):
                proved.add(fits[0] if len(fits) == 1 else "," if sign and sign[1] == "R$" else ".")
    return proved


def reads_both_ways(text: str) -> bool:
    """Return whether a number's mark may group digits or begin decimals, as in 1,234."""
    return bool(_TWO_WAYS.fullmatch(_bare(text)))


def marks_from_counts(cells: Iterable[Any]) -> set[str]:
    """Return the decimal marks that counts imply: a count of 1,200 can only have grouped digits."""
    return {
        "." if "," in c else ","
        for c in cells
        if isinstance(c, str) and _TWO_WAYS.fullmatch(c.strip())
    }


def read_number(cell: Any, decimal: str = "") -> float:
    """Read a number. `decimal` settles a cell such as 1,234, which reads both ways."""
    if isinstance(cell, int | float) and not isinstance(cell, bool) and math.isfinite(cell):
        return float(cell)
    if isinstance(cell, str):
        if cell.isascii() and cell.isdigit() and len(cell) < 16:
            return float(cell)
        text = _bare(text_of(cell))
        if not decimal and _TWO_WAYS.fullmatch(text):
            raise TwoReadingsError(text)
        for mark in dict.fromkeys([decimal or ".", ".", ","]):
            if _FORMS[mark].fullmatch(text):
                value = float(re.sub(rf"[^\deE+\-{mark}]", "", text).replace(mark, "."))
                if math.isfinite(value):
                    return value
    raise InputError(f'"{cell}" is not a number.')


def read_duration(cell: Any, decimal: str = "", unit_min: float = 1.0) -> float:
    """Read a duration in minutes. A bare number counts in units of `unit_min` minutes."""
    if isinstance(cell, time):
        return cell.hour * 60 + cell.minute + (cell.second + cell.microsecond / 1e6) / 60
    if isinstance(cell, timedelta):
        return cell / timedelta(minutes=1)
    if isinstance(cell, date) and (cell.year, cell.month) == (1900, 1):
        # A day or more, formatted as a time, comes out as the first days of the calendar.
        return cell.day * 1440 + (read_duration(cell.time()) if isinstance(cell, datetime) else 0)
    if isinstance(cell, date):
        raise InputError(f"{cell} is a date, not a duration. Format the column as [h]:mm.")
    if not isinstance(cell, str):
        return read_number(cell) * unit_min
    return parse_duration(text_of(cell), lambda text: read_number(text, decimal), unit_min)


def is_number(cell: Any) -> bool:
    try:
        read_number(cell, ".")
    except InputError:
        return False
    return True
