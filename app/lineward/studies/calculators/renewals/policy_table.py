"""The renewal policies of Sarchiz et al., section 2.2, side by side for each component."""

from lineward.planning.renewals import policies
from lineward.planning.renewals.renewal_study import RenewalStudy
from lineward.support.clock import YEAR_DAYS
from lineward.support.document import Block, Table, Text
from lineward.support.text import formats


def compared(study: RenewalStudy, threshold_per_year: float | None, currency: str) -> list[Block]:
    threshold = threshold_per_year and threshold_per_year / YEAR_DAYS
    blocks: list[Block] = [
        Text(
            "Read the repaired line's rows for a line or a long conductor, which a "
            "repair leaves as old as it was: there, block, delayed block and age are one policy. "
            "Read the replaced part's rows for a single item that is new after each "
            "failure. Renewing on condition suits both. External failures are left out, and "
            "the standard formula is used.",
            "note",
        )
    ]
    columns = (
        "Kind",
        "Policy",
        "Renew every",
        "Failures a year",
        f"Cost a year ({currency})",
    )
    for part in study.parts:
        if not part.alpha or not part.renewal_cost:
            continue
        unit, rows = study.economics(part), []
        for kind, compare in (
            ("Repaired line", policies.for_repaired_line),
            ("Replaced part", policies.for_replaced_part),
        ):
            for policy in compare(unit, threshold):
                rates = (policy.failures_per_day, policy.cost_per_day)
                trend = "grows without end" if part.beta > 1 else "falls with age"
                yearly = [trend if rate is None else rate * YEAR_DAYS for rate in rates]
                every = formats.span(policy.interval_days) if policy.interval_days else "never"
                rows.append((kind, policy.name, every, *yearly))
        blocks.append(Table(part.name, columns, rows, name="policies"))
    return blocks
