"""Reading which rows of a log are planned work, and naming the columns that might have said so."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

from lineward.exchange.layout.omissions import MOST_WORDS, few_values, quoted
from lineward.exchange.options import ImportOptions, QuestionError
from lineward.exchange.rows.reader import Reader
from lineward.exchange.rows.titles import kinds_by_title, planned_title
from lineward.exchange.values.cells import hint, is_number, text_of
from lineward.exchange.values.headers import EXACT, senses
from lineward.exchange.values.joins import BOTH_KINDS
from lineward.exchange.values.meanings import how_to_mean, kind_meant
from lineward.support.errors import InputError
from lineward.support.text.advice import advice
from lineward.support.text.formats import count
from lineward.support.text.names import name_key, plain_words

_MOST_KINDS = 8
"""A column with more values than this lists something else, such as causes."""


def read_kinds(reader: Reader) -> list[str]:
    """Return each row's kind: "forced", "planned", "renewal", or a blank where nothing says."""
    options = reader.options
    if "kind" not in reader.cells:
        titled = kinds_by_title(reader)
        if not (options.kind or "kind" in options.columns):
            notes = list(_left_out_notes(reader))  # Its question comes before any title.
            reader.reading.notes += notes if "planned" not in titled else []
        return [kind or options.kind for kind in titled] if options.kind else titled
    header = reader.layout.columns["kind"]
    words = dict(Counter(filter(None, reader.texts("kind"))).most_common())
    reader.reading.words["kind"] = words
    meant = {word: _meant(word, header, options) or options.kind for word in words}
    if other := _the_other_word(meant, options):
        meant[other] = "forced"
        reader.note(f'"{other}" is read as forced, being the only other word under "{header}".')
    for word in (w for w in words if not meant[w] and hint(w) == "blank" and plain_words(w)):
        reader.note(
            f'"{word}" under "{header}" is read as no data, so its rows count as unplanned. '
            f"If it means planned work, say so {how_to_mean(word, 'planned')}."
        )

    def read(cell: Any) -> str:
        text = text_of(cell)
        if text == BOTH_KINDS:
            raise InputError("The row needs either a planned or a forced time. Give each its row.")
        if not meant.get(text) and hint(cell) != "blank":
            how = how_to_mean(text, "planned", "forced")
            raise InputError(f'"{text}" is neither forced nor planned. Say which {how}.')
        return meant.get(text) or options.kind

    if "planned" not in meant.values() and (title := planned_title(reader)):
        how = advice(window="take no kind in step 2", command='add --map "kind="')
        reader.note(
            f'"{header}" calls no row planned, despite the title "{title}". To go by that, {how}.'
        )
    return reader.column("kind", read, options.kind)


def _meant(cell: Any, header: str, options: ImportOptions) -> str | None:
    return options.kinds.get(name_key(text_of(cell))) or kind_meant(cell, header)


def _the_other_word(meant: dict[str, str], options: ImportOptions) -> str:
    """Return the unknown word in a column of two, of which the user has called one planned."""
    unknown = [word for word, kind in meant.items() if not kind]
    told = [word for word in meant if options.kinds.get(name_key(word)) == "planned"]
    return unknown[0] if len(meant) == 2 and len(unknown) == len(told) == 1 else ""


def _left_out_notes(reader: Reader) -> Iterator[str]:
    """Yield notes for a log with no kind, whose rows all count as failures.

    Ask if a column is a kind.
    """
    for header, column in reader.table.left_out.items():
        yield from _notes_on(header, column, reader.options, is_cause=False)
    if "cause" in reader.cells:
        header = reader.layout.columns["cause"]
        yield from _notes_on(header, reader.cells["cause"], reader.options, is_cause=True)


def _notes_on(
    header: str, column: Sequence[Any], options: ImportOptions, *, is_cause: bool
) -> Iterator[str]:
    counts = few_values(column)
    kinds = {
        cell: _meant(cell, header, options) if len(text_of(cell).split()) <= MOST_WORDS else None
        for cell in counts
        if text_of(cell)
    }
    if any(is_number(cell) and not kind for cell, kind in kinds.items()):
        kinds = {cell: kind for cell, kind in kinds.items() if not is_number(cell)}
    planned = [cell for cell, kind in kinds.items() if kind in ("planned", "renewal")]
    could_be_kind = not is_cause and "cause" not in senses(header)
    # A letter such as P means little, unless the column holds nothing but kinds.
    if set(kinds.values()) == {"forced", "planned"} or any(len(text_of(c)) > 1 for c in planned):
        rows = count(sum(counts[cell] for cell in planned), "row")
        said = f'"{header}" says {quoted(planned)} on {rows}, but no column is taken as the kind'
        if could_be_kind and "forced" in kinds.values():
            raise _kind_question(said, header)
        also = advice(window="", command=f' --map "cause={header}"') if is_cause else ""
        how = advice(
            window="take it as the kind in step 2, and say in step 3 what its words mean.",
            command=f'add --map "kind={header}"{also} --kind forced.',
        )
        yield f"{said}, so they count as failures. If they are planned work, {how}"
    elif could_be_kind and len(kinds) <= _MOST_KINDS:
        yield from _unknown_words_note(header, kinds)


def _unknown_words_note(header: str, kinds: dict[Any, str | None]) -> Iterator[str]:
    """Yield a note on words that may mean planned.

    Beside a word for a failure, or under a header for the kind, any word may.
    """
    forced = [cell for cell, kind in kinds.items() if kind == "forced" and len(text_of(cell)) > 1]
    unknown = [cell for cell, kind in kinds.items() if not kind and plain_words(text_of(cell))]
    if not unknown or not (forced or senses(header).keys() & {"kind", "line"} == {"kind"}):
        return
    said = f'"{header}" says {quoted(unknown)}'
    if forced:
        said += f" beside {quoted(forced)}"
    is_named_so = any(senses(header).get(s, (0, 0))[0] == EXACT for s in ("kind", "event"))
    if forced and is_named_so and len(unknown) == 1:
        raise _kind_question(f"{said}, but no column is taken as the kind", header)
    how = advice(
        window="take it as the kind in step 2, and say in step 3 what its words mean.",
        command='give each such word as --value "WORD=planned", and --kind forced for the rest.',
    )
    yield f"{said}, and is left out, so all rows count as failures. If a word means planned, {how}"


def _kind_question(said: str, header: str) -> QuestionError:
    choices = [(header, f"{header}: it tells planned work"), ("", "none: all are failures")]
    return QuestionError(
        f"{said}.", f'--map "kind={header}", or --map "kind=" for none', "columns.kind", choices
    )
