"""The kind of the rows of a log that has no column for it, from the titles that they stand under.

The nearest title that says a kind counts: a heading among the rows, a title above the header, the
sheet's name, the file's, and last a header such as "Planned start".
"""

import re
from bisect import bisect
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from itertools import islice
from pathlib import PurePath

from lineward.exchange.layout.table_layout import Layout
from lineward.exchange.options import QuestionError
from lineward.exchange.rows.reader import Reader
from lineward.exchange.values.cells import text_of
from lineward.exchange.values.headers import words_of
from lineward.exchange.values.meanings import how_to_mean, kind_meant
from lineward.support.text.advice import advice
from lineward.support.text.names import name_key
from lineward.support.text.vocabulary import meanings

_MIXED, _PERHAPS = "mixed", "perhaps"
_PLAN_1 = re.compile(r"plan ?\d+")
"""What Sheet1 is called in Portuguese."""
_LONGEST_TITLE = 12
"""In words. A longer text is a remark."""


def title_kind(title: str) -> str:
    """Return a title's kind: "forced", "planned", both, perhaps planned, or else a blank."""
    known = meanings("kinds") | meanings("weak_kinds")
    words = [_plain_form(word) for word in words_of(title).split()]
    said = {known[word] for word in words if word in known}
    if not said or len(words) > _LONGEST_TITLE or _PLAN_1.fullmatch(name_key(title)):
        return ""
    kind = kind_meant(" ".join(words), "")
    if kind is None:
        return _MIXED
    if kind == "forced":
        return kind
    is_plain = any(meanings("kinds").get(word) == "planned" for word in words if word != "plan")
    is_hedged = any(word in meanings("hedges") for word in words_of(title).split())
    return "planned" if is_plain and not is_hedged else _PERHAPS


def _plain_form(word: str) -> str:
    """Return the word for a kind that this is a plural or other form of, or else the word."""
    known = meanings("kinds") | meanings("weak_kinds")
    forms = (word, word.removesuffix("s"), word.removesuffix("n"), word.removesuffix("e") + "a")
    return next((form for form in forms if form in known), word)


def kinds_by_title(reader: Reader) -> list[str]:
    """Return the kind that each row's title gives, or a blank. Note which rows became planned."""
    titles = _titles_by_row(reader)
    places = defaultdict(list)
    for place, title in enumerate(titles):
        if title and reader.table.numbers[place] not in reader.table.headings:
            places[title].append(place)
    kinds = {title: _settled(reader, title, rows) for title, rows in places.items()}
    reader.reading.words["kind"] = {title: len(rows) for title, rows in places.items()}
    return [kinds.get(title, "") for title in titles]


def planned_title(reader: Reader) -> str:
    """Return a title that plainly speaks of planned work, if the table has one."""
    titles = (_title_of_table(reader.layout), *reader.table.headings.values())
    return next((title for title in titles if title_kind(title) == "planned"), "")


def _settled(reader: Reader, title: str, places: Sequence[int]) -> str:
    options, said = reader.options, title_kind(title)
    chosen = options.kinds.get(name_key(title)) or options.kind
    if chosen:
        if chosen == "forced" and said == "planned":
            reader.note_rows(places, f'Unplanned, as chosen, though under the title "{title}"')
        return chosen
    if said == "planned":
        how = advice(window="step 3 can change that", command=f'or give --value "{title}=forced"')
        reader.note_rows(places, f'Planned work, going by the title "{title}" ({how})')
    if said == _MIXED:
        reader.note(
            f'The title "{title}" speaks of both kinds, but no column is taken as the kind, so all '
            "its rows count as failures. Map such a column, or add one to the file."
        )
    if said in ("forced", "planned", _MIXED):
        return said if said == "planned" else ""
    if reader.cells.keys() & {"renewal", "share"}:  # These say which rows are planned work.
        return ""
    if title in reader.table.headings.values() or _says_only_kind(title):
        raise QuestionError(
            f'No column gives the kind, and the rows under "{title}" may be planned work.',
            f'--value "{title}=planned" or --value "{title}=forced"',
            f"kinds.{name_key(title)}",
            [
                ("planned", "planned: they are planned work"),
                ("forced", "forced: they are failures"),
            ],
        )
    reader.note(
        f'No column gives the kind, so the rows under the title "{title}" count as failures. '
        f"If they are planned work, say so {how_to_mean(title, 'planned')}."
    )
    return ""


def _says_only_kind(title: str) -> bool:
    """Return True for "Maintenance outages 2024", and False for "Maintenance department"."""
    return all(
        title_kind(word) or _is_period(word) or meanings("columns").get(word) == "event"
        for word in words_of(title).split()
    )


def _is_period(text: str) -> bool:
    return any(word.isdigit() or word in meanings("months") for word in words_of(text).split())


def _titles_by_row(reader: Reader) -> list[str]:
    """Return each row's title, or a blank for a row under none that speaks of a kind."""
    whole = _title_of_table(reader.layout)
    sections = _sections(reader.table.headings)
    if not sections:
        return [whole] * reader.size
    numbers, titles = list(sections), [whole, *sections.values()]
    return [titles[bisect(numbers, number)] for number in reader.table.numbers]


def _sections(headings: Mapping[int, str]) -> dict[int, str]:
    """Return the headings that may change the kind. A month, or one that recurs, does not.

    One of unknown meaning may end a section of planned work, so it is kept, to be asked about.
    """
    sections, planned, uses = {}, False, Counter(headings.values())
    for number, text in sorted(headings.items()):
        if kind := title_kind(text):
            sections[number], planned = text, kind != "forced"
        elif planned and uses[text] == 1 and not _is_period(text):
            sections[number] = text
    return sections


def _title_of_table(layout: Layout) -> str:
    sheet = layout.sheet
    above = [
        set(filter(None, map(text_of, row))) for row in islice(sheet.rows(), layout.header.row)
    ]
    titles = [texts.pop() for texts in reversed(above[:-1]) if len(texts) == 1]
    if not sheet.separator:
        titles.append(sheet.name)
    titles.append(PurePath(sheet.file).stem)
    if "kind" not in layout.mapping:
        titles += [layout.columns.get(key, "") for key in ("start", "duration_min")]
    return next(filter(title_kind, titles), "")
