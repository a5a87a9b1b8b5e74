"""The renewal policies of Sarchiz et al., section 2.2, side by side for each component."""

from lineward.domain.plans.plan import PUBLISHED
from lineward.planning.published.renewal_study import RenewalStudy
from lineward.studies.calculators.renewals import policies
from lineward.support.clock import YEAR_DAYS
from lineward.support.document import Block, Table, Text
from lineward.support.text import formats

_POLICIES = (
    f"{policies.RUN_TO_FAILURE}: nothing is renewed before it fails. "
    f"{policies.BLOCK}: everything is renewed at fixed dates, whatever its age. "
    f"{policies.DELAYED_BLOCK}: the same, but a part that was replaced in the last "
    f"{policies.DELAY_SHARE:.0%} of the interval waits for the next date. "
    f"{policies.AGE}: each part is renewed when it reaches a set age. "
    f"{policies.ON_CONDITION}: it is renewed when its failure rate reaches a limit."
)
_KINDS = (
    "The repaired line's rows hold for a line or a long conductor. A repair leaves it as old as "
    "it was, so renewing at fixed dates and at a set age come to the same. The replaced part's "
    "rows hold for a single item that is new after each failure. External failures are left out."
)
_OTHER_FORMULA = (
    "The paper describes these policies only in words. So this puts its fit into the standard "
    "formula, and the figures cannot be set against the plan above."
)


def compared(study: RenewalStudy, threshold_per_year: float | None, currency: str) -> list[Block]:
    threshold = threshold_per_year and threshold_per_year / YEAR_DAYS
    if not threshold and all(part.beta == 1 for part in study.parts):
        return [Text("With no wear, no policy does better than repairing failures as they come.")]
    blocks: list[Block] = [Text(_POLICIES, "note", "policy-names"), Text(_KINDS, "note")]
    if study.method == PUBLISHED:
        blocks.insert(0, Text(_OTHER_FORMULA))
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
