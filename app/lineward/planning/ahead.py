"""The fleet as it will stand on a later day, for a plan that starts then."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from datetime import date

from lineward.analysis.failures.history import WHOLE_LINE
from lineward.analysis.fleet.snapshot import Fleet
from lineward.analysis.wear.pooled import LineModel, Unit, aged, with_units
from lineward.domain.plans import ACTION, RENEWAL, OpenJob
from lineward.support import clock
from lineward.support.text import formats
from lineward.support.text.names import name_key


def on_day(
    fleet: Fleet, models: Sequence[LineModel], start: date, jobs: Sequence[OpenJob]
) -> tuple[Fleet, list[LineModel], str]:
    """Also says what it assumed. The time until `start` ages the lines, but is no evidence.

    The `jobs` are the open ones that fall due before then.
    """
    due = defaultdict(list)
    for one in jobs:
        if one.job.work in (RENEWAL, ACTION):
            due[one.job.line_id].append(one)

    def renewals(unit: Unit) -> list[float]:
        name = name_key(fleet.component_name(unit.component))
        its = (
            clock.day_number(max(one.job.due, fleet.as_of))
            for one in due.get(fleet.lines[unit.line].id, ())
            if one.job.work == RENEWAL
            if unit.component == WHOLE_LINE or name_key(one.component) in ("", name)
        )
        return sorted(set(its))

    units = [unit for model in models for unit in model.units]
    units = aged(units, (start - fleet.as_of).days, [renewals(unit) for unit in units])
    history = replace(fleet.history, as_of=float(clock.day_number(start)))
    done = sum(len(due.get(fleet.lines[model.line].id, ())) for model in models)
    note = f"The lines age from {formats.day(fleet.as_of)} until the plan starts, " + (
        f"and {formats.count(done, 'open job')} due before then will be done."
        if done
        else "with no work done."
    )
    return replace(fleet, as_of=start, history=history), with_units(models, units), note
