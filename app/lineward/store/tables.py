"""The schema. A change here needs a migration, and a new `REVISION`."""

from datetime import datetime
from typing import Any

import sqlalchemy as sa

from lineward.support import clock

REVISION = "0010"
APPLICATION_ID = 0x4C4E5744

LIVE, DELETED, WITHDRAWN = 0, 1, 2
"""No row is ever removed. A withdrawn row is one whose creation was undone."""


class ClockTime(sa.TypeDecorator[datetime]):
    """A local clock time as whole seconds from 1970, which is quick to read in bulk."""

    impl = sa.BigInteger
    cache_ok = True

    def process_bind_param(self, value: datetime | None, dialect: sa.Dialect) -> int | None:
        return None if value is None else clock.to_seconds(value)

    def process_result_value(self, value: int | None, dialect: sa.Dialect) -> datetime | None:
        return None if value is None else clock.from_seconds(value)


metadata = sa.MetaData()


def _needed(name: str, kind: Any) -> sa.Column[Any]:
    return sa.Column(name, kind, nullable=False)


def _optional(kind: Any, *names: str) -> list[sa.Column[Any]]:
    return [sa.Column(name, kind) for name in names]


def _texts(*names: str) -> list[sa.Column[Any]]:
    return [sa.Column(name, sa.Text, nullable=False, server_default="") for name in names]


def _flag(name: str) -> sa.Column[bool]:
    return sa.Column(name, sa.Boolean, nullable=False, server_default=sa.false())


def _link(name: str, table: str, *, needed: bool = False) -> sa.Column[int]:
    return sa.Column(name, sa.Integer, sa.ForeignKey(f"{table}.id"), nullable=not needed)


def _costs() -> list[sa.Column[Any]]:
    prices = ("failure_cost", "renewal_cost", "energy_price")
    return _optional(sa.Double, *prices, "renewal_hours", "renewal_crew_days")


def _where(condition: str) -> dict[str, Any]:
    """Return the option that makes an index partial.

    Migrations add `postgresql_where` too; here it would load that dialect at each start.
    """
    return {"sqlite_where": sa.text(condition)}


def _unique(table: str, *columns: str) -> sa.Index:
    return sa.Index(f"{table}_unique", *columns, unique=True, **_where("state = 0"))


def _journalled(name: str, *items: Any) -> sa.Table:
    """Define a table whose changes can be audited and undone."""
    return sa.Table(
        name,
        metadata,
        sa.Column("id", sa.Integer, primary_key=True),
        sa.Column("version", sa.Integer, nullable=False, server_default="1"),
        sa.Column("state", sa.SmallInteger, nullable=False, server_default="0"),
        _link("created_in", "changes", needed=True),
        *items,
    )


changes = sa.Table(
    "changes",
    metadata,
    sa.Column("id", sa.Integer, primary_key=True),
    _needed("at", sa.DateTime(timezone=True)),
    _needed("who", sa.Text),
    _needed("label", sa.Text),
    _needed("action", sa.Text),
    _link("subject_id", "changes"),
    _flag("undone"),
    sa.Column("token", sa.Text, unique=True),
)
audit = sa.Table(
    "audit",
    metadata,
    sa.Column("id", sa.Integer, primary_key=True),
    _link("change_id", "changes", needed=True),
    _needed("table_name", sa.Text),
    _needed("row_id", sa.Integer),
    _needed("before", sa.JSON),
    _needed("after", sa.JSON),
    sa.Index("audit_change", "change_id"),
    sa.Index("audit_row", "table_name", "row_id"),
)
settings = _journalled(
    "settings", *_texts("key"), _needed("value", sa.JSON), _unique("settings", "key")
)
levels = _journalled("levels", sa.Column("voltage_kv", sa.Double), *_costs())
lines = _journalled(
    "lines",
    *_texts("name", "key", "conductor_type", "group_name", "notes", "district"),
    *_optional(sa.Double, "voltage_kv", "length_km", "capacity_mva", "power_mw"),
    *_optional(sa.Integer, "customers", "ground_sockets"),
    *_optional(sa.Integer, "simple_concrete_pillars", "special_concrete_pillars"),
    *_optional(sa.Integer, "special_metal_pillars", "porcelain_insulators", "glass_insulators"),
    *_optional(sa.Date, "commissioned", "records_from", "retired_on"),
    *_optional(sa.Date, "found_from", "stated_from", "added_on"),
    _flag("from_log"),
    *_costs(),
    _link("merged_into", "lines"),
    _unique("lines", "key"),
)
components = _journalled(
    "components",
    _link("line_id", "lines", needed=True),
    *_texts("name", "key"),
    sa.Column("installed", sa.Date),
    _flag("from_log"),
    *_optional(sa.Double, "failure_cost", "renewal_cost", "renewal_crew_days"),
    _unique("components", "line_id", "key"),
)
consumers = _journalled(
    "consumers",
    _link("line_id", "lines", needed=True),
    *_texts("name"),
    *(_needed(name, sa.Double) for name in ("power_mw", "loss_per_mwh", "loss_per_interruption")),
)
zones = _journalled(
    "zones",
    _link("line_id", "lines", needed=True),
    *_texts("name", "key"),
    sa.Column("length_km", sa.Double),
    sa.Column("customers", sa.Integer),
    _unique("zones", "line_id", "key"),
)
sections = _journalled(
    "sections",
    _link("line_id", "lines", needed=True),
    *_texts("name", "key", "from_node", "to_node", "device", "earlier_device"),
    *(_needed(name, sa.Double) for name in ("length_km", "load_kw")),
    _needed("customers", sa.Integer),
    *_optional(sa.Double, "failure_rate", "repair_hours"),
    _flag("proposed"),
    sa.Column("device_since", sa.Date),
    _unique("sections", "line_id", "key"),
)
routes = _journalled(
    "routes",
    _link("line_id", "lines", needed=True),
    _needed("length_km", sa.Double),
    *_texts("sections", "sizes", "points"),
)
causes = _journalled(
    "causes", *_texts("name", "key", "family"), _flag("preventable"), _unique("causes", "key")
)
actions = _journalled(
    "actions",
    *_texts("name", "key", "causes", "months", "device"),
    _needed("reduction", sa.Double),
    _needed("lasts_years", sa.Double),
    *_optional(sa.Double, "cost_per_km", "cost_per_line", "outage_hours", "storm_reduction"),
    *_optional(sa.Double, "crew_days_per_km", "crew_days_per_line", "cost_each", "crew_days_each"),
    _flag("fades"),
    _flag("example"),
    _unique("actions", "key"),
)
interruptions = _journalled(
    "interruptions",
    _link("line_id", "lines", needed=True),
    _link("component_id", "components"),
    _link("cause_id", "causes"),
    _needed("start", ClockTime),
    sa.Column("end", ClockTime),
    _flag("planned"),
    _flag("renewal"),
    sa.Column("customers", sa.Integer),
    *_optional(sa.Double, "duration_min", "customer_minutes", "energy_kwh", "cost", "share"),
    # The action is a name and no link, since a log may name work that is not in the list.
    *_texts("notes", "reference", "action", "location", "steps", "crew", "estimated", "device"),
    sa.Column("expected_end", ClockTime),
    _flag("start_fold"),  # The start is in the second passing of the repeated hour.
    *_optional(sa.Double, "latitude", "longitude"),
    sa.CheckConstraint("duration_min >= 0", name="interruptions_duration"),
    sa.Index("interruptions_line", "line_id", "start"),
    sa.Index("interruptions_start", "start"),
    sa.Index("interruptions_open", "start", **_where("duration_min IS NULL")),
    sa.Index("interruptions_estimated", "start", **_where("estimated <> ''")),
    sa.Index("interruptions_located", "id", **_where("latitude IS NOT NULL")),
)
remarks = _journalled("remarks", _needed("written_at", ClockTime), *_texts("text"))
plans = _journalled(
    "plans",
    *_texts("name"),
    _needed("saved_at", ClockTime),
    _needed("inputs", sa.JSON),
    _needed("result", sa.JSON),
    _flag("adopted"),
    sa.Column("approved_on", sa.Date),
)
schedules = _journalled(
    "schedules",
    _link("line_id", "lines", needed=True),
    _link("component_id", "components"),
    _needed("inputs", sa.JSON),
)
jobs = _journalled(
    "jobs",
    _link("line_id", "lines", needed=True),
    _link("component_id", "components"),
    _link("plan_id", "plans"),
    _link("schedule_id", "schedules"),
    *_texts("work", "action"),
    sa.Column("share", sa.Double),
    _needed("due", sa.Date),
    sa.Column("cost", sa.Double),
    _link("interruption_id", "interruptions"),
    sa.Column("crew", sa.Integer),
    sa.Column("crew_days", sa.Double),
    *_optional(sa.Date, "ends_on", "deadline", "begun_on", "done_on"),
    *_texts("name", "location", "urgency", "reason", "device", "zones", "zone_km"),
    sa.Column("plan_index", sa.Integer),
    sa.Column("pinned_on", sa.Date),
)

JOURNALLED = tuple(table for table in metadata.sorted_tables if "created_in" in table.c)
