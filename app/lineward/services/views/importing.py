"""An import in words."""

from lineward.domain.formats import count, number
from lineward.exchange.options import LOG
from lineward.services.importing import Imported


def outcome_sentence(done: Imported, target: str) -> str:
    what = count(done.imported, "new line")
    if target == LOG:
        what = (
            f"{count(done.imported, 'record')} on {count(done.lines, 'line')} "
            f"({number(done.new_lines)} new)"
        )
    rest = (
        f"{number(done.updated)} updated, {count(done.duplicates, 'duplicate')}, "
        f"{count(len(done.rejected), 'bad row')}"
    )
    return f"{'Imported' if done.saved else 'Would import'} {what}; {rest}."
