"""One line's part in the fleet's plan: the jobs that were weighed, and what a pin displaces."""

from collections.abc import Collection, Sequence

from lineward.domain.plans.plan import Plan, PlannedJob
from lineward.domain.register.lines import Line
from lineward.planning.explaining import Candidate, Displacement, ExplainedPlan, whole_jobs
from lineward.support.document import LINE_HEADING, Badge, Block, Cell, Table, Text, is_caution
from lineward.support.text import formats
from lineward.support.text.advice import joined
from lineward.views.notes.words import in_words
from lineward.views.plans import plan_summary, plan_tables
from lineward.views.plans.plan_tables import job_title
from lineward.views.zone_words import zones_in_brief, zones_words

_PIN = "Pin"
_RANK_NOTE = Text(
    "Rank is by worth for money, among the jobs weighed on all lines. A job that is out is valued "
    "beside those that its line got.",
    "note",
)


def answer(
    plan: Plan, line: Line, candidates: Sequence[Candidate] = (), name: str = "The fleet's plan"
) -> Text:
    """Say what the plan holds for a line and, if that is nothing, what keeps its best job out."""
    own = plan.on_line(line.id)
    if own.jobs:
        jobs = f"{formats.number(len(own.jobs))} of its {formats.count(len(plan.jobs), 'job')}"
        sentences = [f"{name} has {jobs} on {line.name}."]
    elif own.lines:
        sentences = [f"{name} has no job on {line.name}."]
    else:
        sentences = [f"{name} does not cover {line.name}."]
    if candidates and not own.jobs:
        best = candidates[0]
        if best.benefit:
            sentences.append(f"The best one weighed is “{_title(best)}”.")
        if best.benefit or not own.lines:
            sentences.append(in_words(best.why).fact)
    if own.kept:
        kept = formats.count(len(own.kept), "open job")
        sentences.append(f"The plan keeps {kept} there, which the Work page lists.")
    if own.lines and not plan.too_short:
        failures = formats.count(own.lines[0].expected_failures, "failure")
        expected = f"Expect {failures} on the line in {formats.span(plan.request.days)}"
        idle = formats.number(own.lines[0].idle_failures)
        sentences.append(f"{expected}, instead of {idle}." if own.jobs else f"{expected}.")
    return Text(" ".join(sentences), "answer", "line")


def beside_estimation(
    explained: ExplainedPlan | None, line: Line, renewed: Collection[str]
) -> Text:
    """Say what the fleet's plan, if it is at hand, makes of a study that has some units `renewed`.

    Those are named by component, or with a blank for the whole line.
    """
    sentences = ["This weighs renewals on this line alone. The fleet's plan decides the work."]
    if explained:
        jobs = [job_title(job) for job in whole_jobs(explained.plan.on_line(line.id).jobs)]
        sentences.append(
            f"Its jobs here are: {'; '.join(jobs)}." if jobs else "It has no job here."
        )
        sentences += [
            f"It leaves out “{_title(one)}”. {in_words(one.why).fact}"
            for one in explained.candidates(line)
            if not (one.action or one.chosen) and (one.component in renewed or "" in renewed)
        ]
    return Text(" ".join(sentences), name="fleet-plan")


def _title(candidate: Candidate) -> str:
    if candidate.chosen and candidate.job:
        return job_title(candidate.job)
    if candidate.zones:
        return f"{candidate.action} {zones_in_brief(candidate.zones, candidate.device)}"
    return candidate.action or f"Renew {candidate.component or 'the line'}"


def weighed(
    explained: ExplainedPlan, candidates: Sequence[Candidate], *, to_pin: bool = False
) -> Table:
    """Tabulate the candidates, whose jobs are its keys. `to_pin` adds links to those left out."""
    unit, ranked = explained.plan.currency, formats.number(len(explained.ratios))
    chosen = [one.job if one.chosen else None for one in candidates]
    pinnable = [one.job if to_pin and not one.chosen else None for one in candidates]
    columns: dict[str, list[Cell]] = {
        "Job": [_title(one) for one in candidates],
        "In the plan": [Badge("in", "good") if job else Badge("out") for job in chosen],
        "Date": [job.due if job else None for job in chosen],
        "Crew": [job.crew if job else None for job in chosen],
        f"Cost ({unit})": [one.cost for one in candidates],
        f"Worth ({unit})": [one.benefit and formats.rounded(one.benefit) for one in candidates],
        f"Rank (of {ranked})": [one.rank for one in candidates],
        _PIN: ["Pin it" if job else "" for job in pinnable],
    }
    return Table.of_columns(
        "Jobs weighed, and why each is in or out",
        columns,
        keys=[one.job for one in candidates],
        name="candidates",
        reasons=[_why(one) for one in candidates],
        links={_PIN: pinnable},
    )


def _why(candidate: Candidate) -> str:
    evidence = candidate.job.reason if candidate.job else None
    if candidate.zones and not candidate.chosen:
        best = f"The best of this work is {zones_words(candidate.zones, candidate.device)}."
        return joined(best, in_words(candidate.why))
    return (
        joined(in_words(candidate.why), in_words(evidence)) if evidence else in_words(candidate.why)
    )


def listing(explained: ExplainedPlan, line: Line, name: str = "The fleet's plan") -> list[Block]:
    """Return a line's part for paper or a terminal. A saved plan has only its jobs to list."""
    plan, candidates = explained.plan, explained.candidates(line)
    blocks: list[Block] = [answer(plan, line, candidates, name)]
    blocks += filter(is_caution, plan_summary.answer(plan))
    if candidates:
        blocks += [weighed(explained, candidates), plan_tables.RETURN_NOTE, _RANK_NOTE]
    elif (own := plan.on_line(line.id)).jobs:
        blocks += [plan_tables.programme(own), plan_tables.RETURN_NOTE]
    return blocks


def displaced(change: Displacement, currency: str) -> tuple[Text, Table]:
    """Say what a pin did to the plan, and list the jobs that left and came."""
    sentences = [f"Pinned: {job_title(change.pinned)}."]
    if change.left or change.came:
        left = formats.count(len(change.left), "other job")
        sentences.append(f"{left} left the plan, and {formats.number(len(change.came))} came in.")
    else:
        sentences.append("It displaces no other job.")
    if change.saving is not None:
        sentences.append(_changed("The net saving", formats.rounded(change.saving), currency))
    sentences.append(_changed("The spend", round(change.spend), currency))
    rows = [_moved(Badge("left", "bad"), job) for job in change.left]
    rows += [_moved(Badge("came", "good"), job) for job in change.came]
    columns = ("With the pin", LINE_HEADING, "Job", f"Cost ({currency})", f"Worth ({currency})")
    return Text(" ".join(sentences), name="displaced"), Table("", columns, rows, name="moved")


def _changed(what: str, amount: float, currency: str) -> str:
    if not amount:
        return f"{what} stays the same."
    if amount < 0:
        return f"{what} falls by {formats.money(-amount, currency)}."
    return f"{what} rises by {formats.money(amount, currency)}."


def _moved(how: Badge, job: PlannedJob) -> tuple[Cell, ...]:
    return how, job.line, job_title(job), job.cost, job.benefit and formats.rounded(job.benefit)
