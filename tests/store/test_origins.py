"""Format 0003 tells typed dates from found ones.

Both samples hold the same steps, made by the release of their format: each line's name says how it
came by its date.
"""

import shutil
from contextlib import closing
from datetime import date
from pathlib import Path

import pytest

from lineward.domain.register.lines import Component
from lineward.services.lines import register
from lineward.services.workspace import open_workspace, recent_changes, reverse_change
from lineward.store import schema, sqlite_file
from lineward.store import server as server_store
from lineward.store.copying import copy_all
from lineward.support.errors import no_progress

FIXTURES = Path(__file__).parent.parent / "fixtures"


@pytest.fixture(params=["format_0002_imports.sqlite", "format_0003.sqlite"])
def sample(request, engine, location, tmp_path):
    if engine == "sqlite":
        shutil.copy(FIXTURES / request.param, location)
    else:
        source = Path(shutil.copy(FIXTURES / request.param, tmp_path))
        revision = sqlite_file.inspect(source)
        with closing(server_store.connect(location)) as target:
            schema.migrate(target, revision)
            with closing(sqlite_file.connect(source)) as older:
                copy_all(older, target, no_progress)
    with closing(open_workspace(location)) as workspace:
        yield workspace


def dates(workspace):
    lines = register.load_register(workspace).lines.values()
    return {line.name: (line.records_from, bool(line.typed_from), line.from_log) for line in lines}


def test_typed_dates_are_told_from_found_ones_and_every_step_is_still_undone(sample):
    expected = {
        "Found": (date(2020, 2, 3), False, True),
        "Edited": (date(2019, 6, 1), True, False),
        "Registered": (date(2019, 1, 1), True, False),
        "Stated": (date(2021, 1, 1), True, True),
        "Listed": (date(2018, 1, 1), True, False),
        "Heir": (date(2020, 2, 3), False, False),
        "Corrected": (date(2012, 7, 1), False, True),
    }
    assert dates(sample) == expected
    assert [part.name for part in register.listing(sample, Component, from_log=True)] == [
        "Crossarm"
    ]

    _, undone, *steps, first = [entry.change_id for entry in recent_changes(sample)]
    for step in steps:
        reverse_change(sample, step, undoing=True)
    assert {found[:2] for found in dates(sample).values()} == {(date(2020, 2, 3), False)}
    reverse_change(sample, first, undoing=True)
    assert dates(sample) == {}
    for step in (first, *steps[::-1], undone):
        reverse_change(sample, step, undoing=False)
    assert dates(sample) == expected | {"Undone": (date(2023, 2, 3), False, True)}
