"""Reading the network and the list of zones. Each is remembered until its table changes."""

from bisect import bisect_right
from datetime import date
from typing import NamedTuple

import sqlalchemy as sa

from lineward.analysis.network.tree import Network, build_network
from lineward.domain.register.network import ListedZone, Section
from lineward.services.readings import Snapshot
from lineward.store import records, sections
from lineward.store import tables as t
from lineward.support.memory import Edition


class _Sections(NamedTuple):
    """All sections, and those of them whose device was `fitted` on a known day, earliest first."""

    columns: sections.Columns
    fitted: list[Section]
    edition: Edition


def _sections(connection: sa.Connection) -> _Sections:
    columns = sections.columns(connection)
    dated = sorted((day, place) for place, day in enumerate(columns["device_since"]) if day)
    return _Sections(columns, [sections.section_at(columns, at) for _, at in dated], Edition())


def read_network(snapshot: Snapshot, on: date | None = None) -> Network | None:
    """Return the network as it stood on a day, or with every change so far. None if it is empty."""
    stored = snapshot.read([t.sections], _sections)
    if not stored.columns["id"]:
        return None
    # The days between two changes share one network.
    days = [date.min, *(one.device_since for one in stored.fitted if one.device_since)]
    since = days[bisect_right(days, on or date.max) - 1]
    return snapshot.memory.of(_built, most=3)(stored, since)


def _built(stored: _Sections, on: date) -> Network:
    return build_network(stored.columns, on)


def read_fitted(snapshot: Snapshot) -> list[Section]:
    """Return the sections that have a `device_since`, the earliest first."""
    return snapshot.read([t.sections], _sections).fitted


def read_zones(snapshot: Snapshot) -> list[ListedZone]:
    return snapshot.read([t.zones], records.load, ListedZone)
