"""Finding the column that names the device that tripped."""

from collections import defaultdict

from lineward.exchange.layout.columns import Columns
from lineward.exchange.layout.omissions import identifies
from lineward.exchange.values.cells import hint, text_of
from lineward.exchange.values.headers import words_of
from lineward.support.text.names import name_key, plain_words
from lineward.support.text.vocabulary import meanings

_NEARLY_ALL = 0.9


def find_device(table: Columns, sense: str) -> None:
    """Take the likeliest free column whose heading is "sure" to mean a device, or "likely" to."""
    if not table.is_open("device"):
        return
    words = meanings("tripped_devices")
    named = {}
    for index in table.free():
        spelt = words_of(table.names[index]).split()
        heading = " ".join(word for word in spelt if words.get(word) != "beside")
        if words.get(heading) != sense or _holds_kinds(table, index):
            continue
        if sense == "sure" or _divides_lines(table, index):
            named[index] = not table.values[index], list(words).index(heading)
    if named:
        table.mapping["device"] = min(named, key=named.__getitem__)


def _holds_kinds(table: Columns, index: int) -> bool:
    """Return whether the cells say only what kind of device it was, such as "Line fuse".

    Among real names, many a line's own breaker is just "CB".
    """
    words = meanings("tripped_devices")
    texts = [plain_words(text_of(cell)).split() for cell in table.values[index]]
    kinds = sum(all(words.get(word) == "kind" for word in text) for text in texts if text)
    return kinds > _NEARLY_ALL * len(texts)


def _divides_lines(table: Columns, index: int) -> bool:
    """Return whether lines have several of a column's values, and do not share them.

    A "Zone" may as well be a district, or the zone of a distance relay.
    """
    if not table.varies_on_a_line(index):
        return False
    by_line = defaultdict(set)
    for row in table.sample:
        if hint(row[index]) != "blank":
            by_line[name_key(text_of(row[table.mapping["line"]]))].add(text_of(row[index]))
    return len(by_line) > 1 and identifies(by_line)
