"""Keeping the network in step with the records that completed jobs that fit devices."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from datetime import date

from lineward.domain.jobs.stored import Job
from lineward.domain.jobs.zones import zone_keys
from lineward.domain.register.network import DEVICE_NAMES, PROTECTIVE, TIE, Section
from lineward.store import records
from lineward.store import tables as t
from lineward.store.jobs import fittings
from lineward.store.journal import Edit
from lineward.support.errors import InputError
from lineward.support.text.formats import some_of
from lineward.support.text.names import name_key


@contextmanager
def network_following(edit: Edit) -> Iterator[None]:
    """Fit and take back devices, as such records are added, changed or deleted within this."""
    before = fittings(edit.connection)
    yield
    after = fittings(edit.connection)
    for one in (one for one in reversed(before) if one not in after):
        unfit_devices(edit, one.line_id, [one.site], one.device)
    for one in (one for one in after if one not in before):
        fit_devices(edit, one.line_id, [one.site], one.device, one.day)


def fit_devices(edit: Edit, line_id: int, names: Iterable[str], device: str, day: date) -> None:
    """Record that work put a device at the head of each of these sections, from this day."""
    sites = {name: _section_named(edit, line_id, name) for name in names}
    if gone := [f'"{name}"' for name, section in sites.items() if section is None]:
        raise InputError(
            f"The line's network no longer has {some_of(gone)}, where this job fits a device. "
            "Put that back in the network, or drop the job."
        )
    for section in filter(None, sites.values()):
        weakens = section.device in PROTECTIVE and device not in PROTECTIVE
        if weakens or (section.device == TIE) != (device == TIE):
            now = DEVICE_NAMES.get(section.device, "plain section").lower()
            raise InputError(
                f'"{section.name}" is now a {now}, so it cannot get this job\'s '
                f"{DEVICE_NAMES[device].lower()}. Correct the network, or drop the job."
            )
        if section.device != device or section.proposed:
            earlier = "" if device == TIE else section.device
            fitted = {"device": device, "earlier_device": earlier, "device_since": day}
            edit.update(t.sections, {section.id: fitted | {"proposed": False}})


def unfit_devices(edit: Edit, line_id: int, names: Iterable[str], device: str) -> None:
    """Take back what `fit_devices` did. A section that has changed since is left as it is."""
    for name in names:
        section = _section_named(edit, line_id, name)
        if section and section.device == device and section.device_since:
            earlier = {"proposed": True} if device == TIE else {"device": section.earlier_device}
            undated = {"device_since": None, "earlier_device": ""}
            edit.update(t.sections, {section.id: {**earlier, **undated}})


def require_whole_zones(edit: Edit, job: Job, done: Iterable[str]) -> None:
    """Refuse work on only some parts of a zone that a device has yet to divide.

    The log could not say which of them was done.
    """
    if job.device or (keys := zone_keys(done)) >= job.zone_keys:
        return
    sections = records.load(edit.connection, Section, line_id=job.line_id)
    feeding = {name_key(one.to_node): one for one in sections if one.device != TIE}
    for part in (one for one in feeding.values() if name_key(one.name) in job.zone_keys):
        head = part
        while head.device not in PROTECTIVE and name_key(head.from_node) in feeding:
            head = feeding[name_key(head.from_node)]
        zone, name = head.name, part.name
        if name_key(zone) in job.zone_keys and (name_key(name) in keys) != (name_key(zone) in keys):
            raise InputError(
                f'"{zone}" and "{name}" are one zone until the device at "{name}" is fitted. '
                "Complete that job first, or give both or neither.",
                "device",
            )


def _section_named(edit: Edit, line_id: int, name: str) -> Section | None:
    found = records.load(edit.connection, Section, line_id=line_id, key=name_key(name))
    return found[0] if found else None
