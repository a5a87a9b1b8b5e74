"""A job as its crew is told of it, on a job sheet and in the week's work."""

from dataclasses import replace
from datetime import date

from lineward.domain.jobs.crew_calendar import BEGUN, DONE, DROPPED, DUE, LATE, OPEN, WorkJob
from lineward.domain.jobs.zones import zone_words
from lineward.domain.notes.codes import Saved
from lineward.domain.plans.plan import RENEWAL, URGENT, PlannedJob
from lineward.domain.register.sites import Site
from lineward.support.text import formats
from lineward.support.text.formats import count, money, number, rounded
from lineward.views.zone_words import zones_in_brief, zones_words

STATE_WORDS = {
    LATE: "late",
    BEGUN: "begun",
    URGENT: "urgent",
    DUE: "due",
    DONE: "done",
    OPEN: "open",
    DROPPED: "dropped",
}
_MOST_CONSUMERS = 12
_ZONES_IN_A_LIST = 3
NOT_CHECKED = (
    "Protection settings and the capacity of ties are not checked. An engineer must check them "
    "before the work."
)


def stored_title(one: WorkJob) -> str:
    """Name a job, such as "Trim trees", "Renew Insulators" or "Inspection: Pillars"."""
    if one.job.work == RENEWAL and not one.job.name:
        return f"Renew {one.component or 'the line'}"
    return one.title


def where(one: WorkJob, most: int) -> str:
    """Name a job's first zones or sites, to begin a line: those that were done, once it is."""
    words = zones_words(one.zones, one.job.device, most)
    return words[:1].upper() + words[1:]


def with_zones(title: str, one: WorkJob, *, brief: bool = False) -> str:
    """Add a job's first few zones to its title, to tell it from others in a list."""
    if not one.zones:
        return title
    if brief:
        return f"{title} {zones_in_brief(one.zones, one.job.device)}"
    if one.job.device:
        return f"{title} at {formats.some_of([zone_words(zone) for zone in one.zones])}"
    return f"{title}: {zones_words(one.zones, most=_ZONES_IN_A_LIST)}"


def worth(job: PlannedJob, currency: str) -> str:
    """Say what a plan expects the job to bring."""
    parts = []
    # An earlier release, whose reasons are text, counted a renewal's failures past the plan too.
    if not job.action and job.benefit and job.reason and job.reason.code is not Saved.TEXT:
        failures = count(rounded(job.failures_avoided or 0, 2), "failure")
        parts.append(f"It prevents {failures} within the plan.")
        worth = money(rounded(job.benefit), currency)
        parts.append(f"With the later costs that it spares, it is worth {worth}.")
    elif job.device:
        minutes = count(rounded(job.customer_minutes_avoided or 0), "customer-minute")
        value = f", worth {money(rounded(job.benefit), currency)}" if job.benefit else ""
        parts.append(f"It saves {minutes}{value}.")
    elif job.failures_avoided is not None:
        value = f", worth {money(rounded(job.benefit), currency)}" if job.benefit else ""
        parts.append(f"It prevents {count(rounded(job.failures_avoided, 2), 'failure')}{value}.")
    if job.payback_years is not None:
        parts.append(f"It pays back in {formats.years(job.payback_years)}.")
    elif job.reason:
        parts.append("It never pays back.")
    return " ".join(parts)


def days_text(first_day: date, last_day: date) -> str:
    first = formats.day(first_day)
    return first if last_day == first_day else f"{first} to {formats.day(last_day)}"


def scope(one: WorkJob, most_zones: int | None = None) -> list[str]:
    """List what the job covers, an item to a line. A job by hand has only its zones."""
    planned = replace(one, record=None)
    listed = [where(planned, most_zones or len(planned.zones))] if planned.zones else []
    if one.job.device:
        return [*listed, "Crews share this job."] if (one.job.share or 1) < 1 else listed
    if one.job.action:
        return [_length_treated(one), *listed]
    if one.job.work != RENEWAL:
        return listed
    if (site := one.site) is None:
        return [one.component or "The whole line"]
    items = [f"{pieces.name}: {number(pieces.count)}" for pieces in site.pieces]
    if site.conductor_km:
        kind = f" of {site.conductor_type}" if site.conductor_type else ""
        items.append(f"Conductor: {number(site.conductor_km)} km{kind}")
    along = f", along {number(site.line_km)} km" if site.line_km else ""
    return items or [f"{one.component or 'The whole line'}{along}; the register counts no pieces"]


def _length_treated(one: WorkJob) -> str:
    part = "the whole line"
    if (share := one.job.share or 1) < 1:
        part = f"{formats.percent(share, 2)} of the line"
    if one.treated_km is None:
        return f"{part.capitalize()}; its length is not in the register"
    length = f"{number(one.treated_km)} km, {part}"
    if one.site and one.site.line_km is None:
        return f"{length} (by a stand-in length: the line's own is not in the register)"
    return length


def supply(one: WorkJob) -> str:
    """Say what happens to supply, such as "Stays on", "Off for 6 hours" or "Not known"."""
    hours = one.site.outage_hours if one.site else None
    if hours is None:
        return "Not known"
    if not hours:
        return "Stays on"
    if (one.job.share or 1) < 1:
        return f"Off for up to {count(hours, 'hour')}"
    return f"Off for {count(hours, 'hour')}"


def customers(one: WorkJob) -> str:
    """Count the line's customers. Work on some of its zones may cut off fewer."""
    if one.site is None or one.site.customers is None:
        return ""
    is_part = one.job.zones and one.site.outage_hours
    return f"{'up to ' if is_part else ''}{count(one.site.customers, 'customer')}"


def supply_sentences(one: WorkJob) -> list[str]:
    """Say who goes without supply, and for how long."""
    site = one.site or Site()
    if site.outage_hours == 0:
        said = ["Supply stays on: this job cuts off no customer."]
    else:
        who = customers(one)
        if site.outage_hours:
            said = [f"{supply(one)}, for {who or 'a number of customers that is not known'}."]
        else:
            said = ["It is not known whether supply must go off. Ask the dispatcher beforehand."]
            said += [f"The line serves {who}."] if who else []
        if site.consumers:
            said.append(f"Named consumers: {formats.some_of(site.consumers, _MOST_CONSUMERS)}.")
    if one.shares_outage:
        said.append("It shares one outage with the job just before or after it on this line.")
    return said
