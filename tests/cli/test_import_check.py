"""The findings that an import shows."""

from pathlib import Path

import pytest

from helpers import bring_in
from lineward.services.interruptions import checking
from lineward.views.imports.importing import notes_on
from logs import HEADER, WRONG_YEAR, clean_rows, fill, row

END_TYPO = Path(__file__).parent.parent / "fixtures" / "end_typo.csv"


@pytest.mark.parametrize("flags", [(), ("--dry-run",)])
def test_a_mistyped_end_is_named_by_its_row_and_date(cli, tmp_path, flags):
    done = cli("import", END_TYPO, "--db", tmp_path / "new.db", "--json", *flags).json
    (note,) = (note for note in done["notes"] if "2052-03-14" in note)
    assert (done["imported"], note.startswith("Row 3: ")) == (4, True)
    assert [finding["kind"] for finding in done["findings"]] == ["future-end"]
    assert (tmp_path / "new.db").exists() == (not flags)


def test_a_first_import_and_a_later_one_find_what_the_check_does(workspace):
    faults = (WRONG_YEAR, row("North", 9, customers=4000), row("South", 7, cause="Tree-contact"))

    def compare(done):
        stored = [(one.id, one.note) for one in checking.findings(workspace)]
        assert (len(stored), [(one.id, one.note) for one in done.findings]) == (3, stored)

    compare(fill(workspace, *faults))
    compare(bring_in(workspace, "\n".join([HEADER, row("South", 1459, work="")])))


def test_names_that_the_importer_quotes_are_not_said_twice(workspace):
    done = fill(workspace, rows=[*clean_rows(), row("Birch-Hill", 30)])
    assert (len(done.findings), sum("Birch-Hill" in note for note in notes_on(done))) == (1, 1)
