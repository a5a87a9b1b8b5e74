"""What completing several jobs will do, or did."""

from collections.abc import Sequence

from lineward.domain.jobs.batches import Completion
from lineward.services.work.job_files import Batch
from lineward.support.clock import DAY_MIN
from lineward.support.document import Block, Cell, Table, Text
from lineward.support.text import formats
from lineward.support.text.formats import count, money, row_numbers
from lineward.views.work.job_words import stored_title, with_zones

_LISTED_ROWS = 50
_FAR_COST = 5
"""A real cost that is so many times the planned one, or so small a part of it, may be a slip."""


def outcome(batch: Batch, currency: str, *, saved: bool = False) -> list[Block]:
    """Return the answer, what to check, and each job as it is logged."""
    if batch.rejected:
        lead = f"No job is completed, since {count(len(batch.rejected), 'row')} cannot be used."
        rows = [Text(f"Row {bad.row}{_in(bad.column)}: {bad.reason}") for bad in batch.rejected]
        return [Text(f"{lead} Mend the file.", "answer"), *rows[:_LISTED_ROWS]]
    each = batch.completions
    said = ["There is no job to complete."]
    if each:
        cost = money(round(sum(one.record.cost or 0 for one in each)), currency)
        jobs = count(len(each), "job")
        said = [
            f"Completed {jobs}, for {cost}." if saved else f"This completes {jobs}, for {cost}."
        ]
    if batch.done_already:
        said.append(f"{count(len(batch.done_already), 'job is', 'jobs are')} done already.")
    if batch.left_open:
        said.append(f"{count(len(batch.left_open), 'row has', 'rows have')} no last day.")
    return [
        Text(" ".join(said), "answer"),
        *_cautions(batch),
        *([_table(each, currency)] if each else []),
        *(Text(note, "note") for note in (*_supply_notes(each), *batch.notes)),
    ]


def _supply_notes(each: Sequence[Completion]) -> list[str]:
    unplanned = [done for done in each if not done.one.site or done.one.site.outage_hours is None]
    if jobs := sum(not done.record.duration_min for done in unplanned):
        return [f"Supply is logged as staying on for {count(jobs, 'job')} with no planned outage."]
    return []


def _in(column: str) -> str:
    return f", {column}" if column else ""


def _cautions(batch: Batch) -> list[Text]:
    each = batch.completions
    doubts = {
        "early": (
            "Logged as done before the planned first day",
            [done for done in each if done.last_day < done.one.first_day],
        ),
        "cut-short": (
            "Logged as done before the planned last day",
            [done for done in each if done.one.first_day <= done.last_day < done.one.last_day],
        ),
        "cost": ("Far from the planned cost", list(filter(_is_far_from_plan, each))),
        "long": (
            "Logged with a day or more without supply",
            [done for done in each if (done.record.duration_min or 0) >= DAY_MIN],
        ),
    }
    cautions = [
        Text(f"{text}: {formats.some_of([_name(done) for done in found])}.", "caution", name)
        for name, (text, found) in doubts.items()
        if found
    ]
    if batch.lacks_costs and each:
        text = 'No column is named "Real cost", so the planned costs are taken.'
        cautions.insert(0, Text(text, "caution", "no-costs"))
    if batch.differing:
        text = (
            f"Done already with other figures, which stay: {row_numbers(batch.differing)}. "
            "Correct such a job's record on the Interruptions page."
        )
        cautions.append(Text(text, "caution", "differing"))
    return cautions


def _is_far_from_plan(done: Completion) -> bool:
    real, planned = done.record.cost or 0, done.one.job.cost
    return bool(planned and not planned / _FAR_COST < real < planned * _FAR_COST)


def _name(done: Completion) -> str:
    return f"{stored_title(done.one)} on {done.one.line.name}"


def _table(each: Sequence[Completion], currency: str) -> Table:
    shares = [done.record.share for done in each]
    columns: dict[str, list[Cell]] = {
        "No.": [str(done.one.job.id) for done in each],
        "Line": [done.one.line.name for done in each],
        "Job": [with_zones(stored_title(done.one), done.as_done) for done in each],
        "First day": [done.first_day for done in each],
        "Last day": [done.last_day for done in each],
        f"Cost ({currency})": [done.record.cost for done in each],
        "Share": [formats.percent(share) if share and share < 1 else None for share in shares],
        "Supply lost (min)": [done.record.duration_min for done in each],
    }
    return Table.of_columns("", columns, name="completions")
