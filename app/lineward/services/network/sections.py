"""Keeping the network's sections and the list of zones."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date
from statistics import median_low

import sqlalchemy as sa

from lineward.analysis.network.forest import IS_PROTECTIVE
from lineward.analysis.network.tree import Network, columns_of, structure_doubts
from lineward.domain.register.lines import Line
from lineward.domain.register.network import (
    PROTECTIVE,
    TIE,
    ListedZone,
    Section,
    checked_section,
    checked_zone,
    zone_names,
    zones_text,
)
from lineward.services import marks
from lineward.services.network.replacing import SectionChanges, replacement, with_others, write
from lineward.services.network.structure import explained, namer, require_sound
from lineward.services.stored_network import read_network, read_zones
from lineward.services.workspace import Changed, Workspace
from lineward.store import records, sections
from lineward.store import tables as t
from lineward.store.journal import Edit
from lineward.support.errors import InputError
from lineward.support.text.formats import count
from lineward.support.text.names import name_key


def load_network(workspace: Workspace, on: date | None = None) -> Network | None:
    with workspace.snapshot() as snapshot:
        return read_network(snapshot, on)


def sections_of(workspace: Workspace, line_id: int) -> list[Section]:
    with workspace.database.read() as connection:
        return records.load(connection, Section, line_id=line_id)


def listed_zones(workspace: Workspace, line_id: int | None = None) -> list[ListedZone]:
    """Return the listed zones of one line, or of all."""
    with workspace.snapshot() as snapshot:
        return [zone for zone in read_zones(snapshot) if line_id in (None, zone.line_id)]


def devices_of_line(workspace: Workspace, line_id: int) -> list[tuple[str, int | None]]:
    """Return the devices that can trip on a line, by name, with the customers that each cuts off.

    Those come from the network, or else from the list of zones, or else from the device's records.
    """
    with workspace.snapshot() as snapshot:
        network = read_network(snapshot)
        named = [
            *(_network_devices(network, line_id) if network else ()),
            *((one.name, one.customers) for one in read_zones(snapshot) if one.line_id == line_id),
            *_logged_devices(snapshot.connection, line_id),
        ]
    found: dict[str, tuple[str, int | None]] = {}
    for name, customers in named:
        spelt, known = found.get(name_key(name), (name, None))
        found[name_key(name)] = spelt, customers if known is None else known
    return [found[key] for key in sorted(found)]


def _network_devices(network: Network, line_id: int) -> list[tuple[str, int | None]]:
    return [
        (network.name[one], int(network.customers_below[one]) or None)
        for one in network.sections_of(line_id).tolist()
        if IS_PROTECTIVE[network.device[one]]
    ]


def _logged_devices(connection: sa.Connection, line_id: int) -> list[tuple[str, int | None]]:
    log = t.interruptions.c
    query = sa.select(log.device, log.customers, log.estimated).where(log.device != "")
    counted: dict[str, list[int]] = defaultdict(list)
    for row in connection.execute(query.filter_by(line_id=line_id, state=t.LIVE, planned=False)):
        counted[row.device] += [row.customers] if row.customers and not row.estimated else []
    return [(name, median_low(each) if each else None) for name, each in counted.items()]


def store_sections(edit: Edit, given: Sequence[Section]) -> SectionChanges:
    """Put these sections in the place of their lines' own, which they match by name."""
    stored = sections.columns(edit.connection)
    require_sound(edit.connection, with_others(stored, columns_of(given)))
    changes = replacement(stored, given)
    write(edit, changes)
    return changes


def save_section(workspace: Workspace, section: Section, above: int = 0) -> Changed:
    """Add or edit a section. What hangs from its far node stays there if that node is renamed.

    To add one in the middle of a run, give the id of the section that it goes `above`. That one
    then begins at the new one's far node.
    """
    section = checked_section(section)
    with workspace.edit(f"{'Edit' if section.id else 'Add'} section {section.name}") as edit:
        records.get(edit.connection, Line, section.line_id)
        former = records.get(edit.connection, Section, section.id) if section.id else None
        if former and (former.device, former.proposed) != (section.device, section.proposed):
            section = replace(section, device_since=None, earlier_device="")
        saved = records.save(edit, section)
        if above:
            lower = records.get(edit.connection, Section, above)
            records.save(edit, replace(lower, from_node=section.to_node))
        if former:
            _follow_name(edit, section.line_id, former.name, section.name)
            _keep_fed(edit, former, section)
        doubts = []
        if above or not former or _may_break(former, section):
            after = sections.columns(edit.connection)
            require_sound(edit.connection, after)
            doubts = [
                explained(doubt, after, namer(edit.connection, after)).text
                for doubt in structure_doubts(after)
                if after["id"][doubt.row] == saved
            ]
    return Changed(edit.label, saved, " ".join([f"Done: {edit.label}.", *doubts]))


def _may_break(former: Section, section: Section) -> bool:
    """Return whether an edit moves a section or takes its protection. Any other needs no check."""
    old, new = ((n.line_id, n.from_node, n.to_node, n.device == TIE) for n in (former, section))
    return old != new or (former.device in PROTECTIVE and section.device not in PROTECTIVE)


def _keep_fed(edit: Edit, former: Section, section: Section) -> None:
    """Keep a supply to what hung from a section's far node, which must not become a source."""
    if former.device == TIE or (section.device != TIE and section.to_node == former.to_node):
        return
    stored, node = sections.columns(edit.connection), name_key(former.to_node)
    if section.device != TIE:
        _move_ends(edit, stored, {node: section.to_node}, {section.id})
    elif node in map(name_key, stored["from_node"]):
        raise InputError(
            f'As a tie, "{section.name}" would be open, and nothing would feed the sections that '
            f'begin at "{former.to_node}". Give them another first node, or import the line anew.',
            "device",
        )


def _move_ends(
    edit: Edit, stored: sections.Columns, moved: Mapping[str, str], spared: set[int]
) -> None:
    """Give the sections that begin at some nodes, and the ties that end there, other nodes."""
    ends: dict[int, dict[str, str]] = defaultdict(dict)
    for end in ("from_node", "to_node"):
        for row_id, node, device in zip(stored["id"], stored[end], stored["device"], strict=True):
            is_attached = end == "from_node" or device == TIE
            if is_attached and row_id not in spared and (new := moved.get(name_key(node))):
                ends[row_id][end] = new
    edit.update(t.sections, ends)


def _follow_name(edit: Edit, line_id: int, former: str, name: str) -> None:
    """Rename a device wherever the line's records, jobs, pins and list of zones name it."""
    if former == name:
        return
    key = name_key(former)
    for table, column in ((t.interruptions, "device"), (t.jobs, "zones")):
        query = sa.select(table.c.id, table.c[column]).where(table.c[column] != "")
        renamed = {}
        for row_id, text in edit.connection.execute(query.filter_by(line_id=line_id)):
            if key in map(name_key, names := zone_names(text)):
                now = [name if name_key(one) == key else one for one in names]
                renamed[row_id] = {column: zones_text(now)}
        edit.update(table, renamed)
    marks.rename_zone(edit, line_id, former, name)
    for zone in records.load(edit.connection, ListedZone, line_id=line_id, key=key):
        records.save(edit, replace(zone, name=name))


def delete_sections(
    workspace: Workspace, doomed: Sequence[Section], *, with_those_below: bool = False
) -> Changed:
    """Delete sections. Those below them are joined to the node above, or else deleted too."""
    with workspace.edit(f"Delete {_named(doomed, 'section')}") as edit:
        for section in doomed:
            records.require_unchanged(section, records.get(edit.connection, Section, section.id))
        stored, ids = sections.columns(edit.connection), {section.id for section in doomed}
        said = [f"Done: {edit.label}."]
        if with_those_below:
            below = sections.hanging_from(stored, ids)
            if below:
                said.append(f"That also deleted {count(len(below), 'section')} below.")
            ids |= below
        else:
            _move_ends(edit, stored, _nodes_above(doomed), ids)
            if edit.change_id:
                said.append("What hung below is now joined to the node above.")
        records.delete(edit, Section, ids)
        require_sound(edit.connection, sections.columns(edit.connection))
        pairs = zip(stored["id"], stored["customers"], strict=True)
        if lost := sum(customers for row_id, customers in pairs if row_id in ids):
            said.append(f"The network now has {count(lost, 'customer')} fewer.")
    return Changed(edit.label, message=" ".join(said))


def _nodes_above(doomed: Sequence[Section]) -> dict[str, str]:
    """Map the far node of each of these sections to the nearest node above it that stays."""
    above = {name_key(one.to_node): one.from_node for one in doomed if one.device != TIE}
    for key in above:
        while name_key(above[key]) in above:
            above[key] = above[name_key(above[key])]
    return above


def _named(some: Sequence[Section | ListedZone], noun: str) -> str:
    return f"{noun} {some[0].name}" if len(some) == 1 else count(len(some), noun)


def set_devices(
    workspace: Workspace, devices: Mapping[int, str], since: date | None = None
) -> Changed:
    """Put devices at the heads of sections, by id, `since` a day or else as if always there.

    A blank removes one. For a tie, `TIE` builds it, and a blank leaves it as a proposal, undated.
    """
    with workspace.edit("") as edit:
        chosen = [records.get(edit.connection, Section, section_id) for section_id in devices]
        edit.label = f"Change the device of {_named(chosen, 'section')}"
        needs_check = False
        for section in chosen:
            new = replace(section, device=devices[section.id], proposed=False)
            if section.device == TIE and not new.device:
                new = replace(section, proposed=True)
            if new != section:
                day = None if new.proposed else since
                earlier = section.device if day and section.device != TIE else ""
                new = replace(new, device_since=day, earlier_device=earlier)
                records.save(edit, checked_section(new))
                _keep_fed(edit, section, new)
                needs_check |= _may_break(section, new)
        if needs_check:
            require_sound(edit.connection, sections.columns(edit.connection))
    return Changed(edit.label)


def save_zone(workspace: Workspace, zone: ListedZone) -> Changed:
    """Add or edit a listed zone. Its records and jobs follow a name that no section holds."""
    zone = checked_zone(zone)
    with workspace.edit(f"{'Edit' if zone.id else 'Add'} zone {zone.name}") as edit:
        records.get(edit.connection, Line, zone.line_id)
        former = records.get(edit.connection, ListedZone, zone.id) if zone.id else zone
        saved = records.save(edit, zone)
        key = name_key(former.name)
        if not records.load(edit.connection, Section, line_id=zone.line_id, key=key):
            _follow_name(edit, zone.line_id, former.name, zone.name)
    return Changed(edit.label, saved)


def delete_zones(workspace: Workspace, zones: Sequence[ListedZone]) -> Changed:
    """Take zones off the list. The records that name their devices stay as they are."""
    with workspace.edit(f"Delete {_named(zones, 'zone')}") as edit:
        for zone in zones:
            records.require_unchanged(zone, records.get(edit.connection, ListedZone, zone.id))
        records.delete(edit, ListedZone, [zone.id for zone in zones])
    return Changed(edit.label)
