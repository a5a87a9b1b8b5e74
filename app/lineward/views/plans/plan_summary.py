"""What a plan comes to: its answer, its few large figures, and its totals beside other courses."""

from lineward.analysis.wear.candidate_models import LASTS
from lineward.analysis.wear.findings import TREND
from lineward.domain.plans.budget_years import BUDGET_DAYS
from lineward.domain.plans.plan import (
    BUDGET,
    LEAST_BUDGET_PRICE,
    PUBLISHED,
    LineOutlook,
    Plan,
    PlanRequest,
    Practice,
    Totals,
)
from lineward.domain.plans.plan_spend import money_by_year, spend_by_kind, spend_by_month
from lineward.domain.register.causes import FAMILIES
from lineward.domain.register.selection import district_title
from lineward.planning.request import given_limits
from lineward.support import clock
from lineward.support.document import (
    LINE_HEADING,
    Block,
    Cell,
    Chart,
    Figure,
    Figures,
    Series,
    Table,
    Text,
)
from lineward.support.text import formats
from lineward.support.text.advice import ALL, MUCH, Advised
from lineward.support.text.formats import between, count, money, number, percent, rounded, some_of
from lineward.support.text.names import name_key
from lineward.views import wording
from lineward.views import years as year_views
from lineward.views.notes.words import caution_blocks
from lineward.views.plans import plan_crews, plan_goals, plan_money, plan_sensitivity, plan_tables

_NEARLY_ALL = 0.9


def answer(plan: Plan) -> list[Block]:
    """Return the sentence, the large figures, and all that a reader must be warned of."""
    assumed = plan.request.beta is not None or plan.request.effectiveness is not None
    lead = "Under your assumptions: " if assumed else ""
    if plan.district:
        lead = f"{district_title(plan.district)}, in the fleet's plan. {lead}"
    blocks: list[Block] = [Text(lead + _sentence(plan), "answer", "plan")]
    if plan.jobs and not plan.too_short:
        blocks.append(_figures(plan))
    blocks += plan_money.sentence(plan)
    blocks += [*plan_crews.sentence(plan), *plan_goals.worst_lines(plan)]
    if other := plan.alternative(Practice.STANDARD_PLAN):
        beside = (
            f"{count(other.renewals, 'renewal')}, at a total cost of "
            f"{money(rounded(other.total_cost), plan.currency)}"
        )
        text = f"{wording.PUBLISHED_CAUTION} The standard method plans {beside}."
        blocks.append(Text(Advised(text, rank=ALL), "caution", "published"))
    if plan.district:
        blocks.append(Text("The cautions and assumptions are those of the whole plan.", "note"))
    blocks += plan_goals.lack_of_customers(plan)
    return [*blocks, *examples_caution(plan), *caution_blocks(plan.cautions, "caution")]


def examples_caution(plan: Plan) -> list[Text]:
    resting = set(map(name_key, plan.request.resting))
    weighed = [one.action for one in plan.actions if one.action.key not in resting]
    if not (examples := [action.name for action in weighed if action.example]):
        return []
    on_examples = sum(job.cost for job in plan.jobs if job.action in examples)
    which = "The actions'" if len(examples) == len(weighed) else f"For {some_of(examples, 6)}, the"
    text = Advised(
        f"{which} prices and effects are examples, not the utility's own figures.",
        "Check and confirm them before you commit money.",
        "actions",
        max(MUCH * len(examples) / len(weighed), on_examples / (plan.planned.spend or 1)),
    )
    return [Text(text, "caution", "examples")]


def _sentence(plan: Plan) -> str:
    if plan.target_loss is not None:
        return plan_goals.target_sentence(plan)
    planned, idle = plan.planned, plan.baseline
    years, rest = divmod(plan.request.days, BUDGET_DAYS)
    span = count(years, "year") if years > 1 and not rest else formats.span(plan.request.days)
    over, spend = f"in {span} from {formats.day(plan.as_of)}", money(planned.spend, plan.currency)
    if not plan.jobs:
        nothing = "No job is planned" if plan.actions else "Renew nothing"
        expect = f"Expect {count(idle.failures, 'failure')}."
        if plan.too_short:
            expect = "The records are too short to say how many failures to expect."
        return f"{nothing} {over}: {_why_nothing(plan)} {expect}"
    if plan.too_short:
        return (
            f"{count(len(plan.jobs), 'job')} {over}, for {spend}, but the records are too short "
            "to say what they would prevent."
        )
    if not planned.action_jobs:
        return (
            f"Do {count(len(plan.jobs), 'renewal')} {over}, for {spend}. Expect "
            f"{count(planned.failures, 'failure')} instead of {number(idle.failures)}."
        )
    if all(job.device for job in plan.jobs):
        minutes = rounded((idle.customer_minutes or 0) - (planned.customer_minutes or 0), 2)
        return (
            f"{count(len(plan.jobs), 'job')} {over}, for {spend}, would fit devices that save "
            f"about {count(minutes, 'customer-minute')} in that time."
        )
    prevented = rounded(idle.failures - planned.failures, 2)
    mostly = (
        f", mostly {FAMILIES[plan.main_family]}"
        if plan.main_family and not planned.renewals
        else ""
    )
    in_all = rounded(sum(job.failures_avoided or 0 for job in plan.jobs), 2)
    is_more = in_all > prevented and not planned.renewals
    later = f", and {number(in_all)} over the life of the work" if is_more else ""
    return (
        f"{count(len(plan.jobs), 'job')} {over}, for {spend}, would prevent about "
        f"{count(prevented, 'failure')} in that time{mostly}{later}."
    )


def _change(before: float | None, after: float | None) -> str:
    """Write both figures, with one more digit if they would look the same."""
    digits = 4 if number(before) == number(after) else 3
    return f"{number(before, digits)} → {number(after, digits)}"


def _figures(plan: Plan) -> Figures:
    planned, idle, years, request = plan.planned, plan.baseline, plan.span_years(), plan.request
    of_budget = plan_money.of_budget(plan)
    if plan.district:
        of_budget = "its part of the plan"
    elif request.target and not request.budgets:
        of_budget = f"{number(rounded(planned.spend / request.days * BUDGET_DAYS))} a year"
    figures = [Figure(f"Spend ({plan.currency})", number(planned.spend), of_budget)]
    likely = ""
    if planned.low is not None and planned.high is not None:
        low, high = (number(round(end / years)) for end in (planned.low, planned.high))
        likely = f"likely {between(low, high)}"
    if request.days < BUDGET_DAYS:
        likely = "; ".join(filter(None, (f"at the rate of these {request.days} days", likely)))
    change = _change(idle.failures / years, planned.failures / years)
    figures.append(Figure("Failures a year", change, likely))
    if plan.target_loss is not None:
        figures.append(plan_goals.target_figure(plan))
    elif idle.customer_minutes and planned.customer_minutes is not None:
        # SAIDI counts the lines with no costs too, and the plan's own customer-minutes do not.
        whole = idle.customer_minutes + (plan.uncosted_minutes if plan.customers_served else 0)
        lower = f"{percent((idle.customer_minutes - planned.customer_minutes) / whole, 2)} lower"
        if plan.customers_served:
            change = _change(plan.saidi_min(idle), plan.saidi_min(planned))
            figures.append(
                Figure("SAIDI (minutes a year)", change, f"{lower} per customer", "", "good")
            )
        else:
            before, after = (
                wording.short(n / plan.span_years(by_minutes=True))
                for n in (idle.customer_minutes, planned.customer_minutes)
            )
            figures.append(
                Figure("Customer-minutes a year", f"{before} → {after}", lower, "", "good")
            )
    likely = (
        f"likely {between(*map(wording.short, plan.saving_range))}" if plan.saving_range else ""
    )
    if planned.action_jobs:
        likely = "; ".join(filter(None, ("over the life of the work", likely)))
    figures.append(Figure(f"Net saving ({plan.currency})", number(rounded(plan.saving)), likely))
    return Figures(figures, "figures")


def _is_limited(request: PlanRequest) -> bool:
    money = request.budgets or request.district_caps
    return any((money, request.closed_months, request.excluded, given_limits(request)))


def _why_nothing(plan: Plan) -> str:
    request = plan.request
    within = " within the limits given" if _is_limited(request) or request.resting else ""
    if plan.district:
        return "none of its lines has one. Each line's page says why."
    if len(plan.without_length) >= len(plan.lines) > 0 and not request.stand_in_length_km:
        return "no line has a length, so work that is priced per km cannot be weighed."
    if plan.financial_year and all(year.available == 0 for year in money_by_year(plan)):
        return "nothing is left of the budget."
    if plan.actions:
        return f"no work pays for itself at these prices{within}."
    if any(line.interval_days for line in plan.lines):
        return f"no renewal falls due{within}."
    if request.method == PUBLISHED or request.beta or request.effectiveness:
        return "renewing does not pay."
    if any(line.curve == LASTS for line in plan.lines):
        return f"a renewal helps for good, but pays on no line that has yet to have one{within}."
    if wearing := [line for line in plan.lines if line.wear == "increasing"]:
        if all(line.curve == TREND for line in wearing):
            return "failures are rising, but the log does not show that renewals would help."
        return "renewing does not pay."
    if not any(line.tested for line in plan.lines):
        return "the log cannot yet show whether there is wear."
    return "the log shows no wear, so no renewal can be shown to pay."


def summary(plan: Plan) -> list[Block]:
    return [*answer(plan), *comparison(plan), *detail(plan)]


def comparison(plan: Plan) -> list[Block]:
    """Return the saving in words, and the plan beside the other courses."""
    blocks: list[Block] = []
    if plan.too_short:
        kinds = [plan_tables.by_kind(plan)] if plan.planned.action_jobs else []
        return [*kinds, *plan_goals.districts(plan)]
    if plan.jobs and plan.request.method != PUBLISHED:
        blocks.append(Text(_saving(plan), name="saving"))
    blocks += plan_sensitivity.blocks(plan)
    if plan.planned.action_jobs:
        blocks.append(plan_tables.by_kind(plan))
    blocks += [_courses(plan), Text(" ".join(_notes(plan)), "note", "optimum")]
    if plan.years:
        by_year = [*plan_goals.year_charts(plan), *plan_goals.indices_by_year(plan)]
        by_year = by_year if plan.jobs else by_year[:1]
        blocks += year_views.blocks(plan.years, plan.customers_served, by_year)
    return blocks + plan_goals.districts(plan)


def _saving(plan: Plan) -> str:
    unit, planned = plan.currency, plan.planned
    amount = money(rounded(abs(plan.saving)), unit)
    if plan.saving >= 0:
        text = f"After their own cost, the jobs save {amount} against doing nothing"
    else:
        text = f"After their own cost, the jobs lose {amount} against doing nothing"
    if plan.saving_range:
        low, high = (number(rounded(value)) for value in plan.saving_range)
        given = ", given the actions' figures" if planned.action_jobs else ""
        text += f" (90% interval {between(low, high)}{given})"
    worth = ", at its present worth" if plan.discount_rate else ""
    if planned.action_jobs:
        text += f". That counts all that the actions prevent while they last{worth}."
    else:
        text += f"{worth}."
    if plan.storm_benefit:
        text += (
            f" Before any cost, {money(rounded(plan.storm_benefit, 2), unit)} of their worth rests "
            "on what the actions prevent on storm days."
        )
    spend = spend_by_kind(plan)
    if len(spend) > 1 and spend.total():
        kind, most = spend.most_common(1)[0]
        text += (
            f" The largest part of the money, {percent(most / spend.total(), 2)}, is for: {kind}."
        )
    if planned.renewals:
        text += " A renewal counts only for its gain over being done just after the plan."
    if worst_lines := plan.alternative(Practice.WORST_LINES):
        usual = plan.saving_of(worst_lines)
        amount = money(rounded(abs(usual)), unit)
        outcome = f"would save {amount}" if usual >= 0 else f"would lose {amount}"
        text += f" Giving the actions' money to last year's worst lines in turn {outcome}."
        spent = worst_lines.action_spend
        if spent < _NEARLY_ALL * planned.action_spend:
            text += (
                f" With one job at a time on a line, that spends only {number(rounded(spent))} "
                f"of the {number(rounded(planned.action_spend))}."
            )
    return text


def practice_name(plan: Plan, totals: Totals) -> str:
    names = {
        Practice.PLANNED: "This plan",
        Practice.BASELINE: "Doing nothing",
        Practice.FIXED_CYCLE: f"Renewing every {formats.years(plan.request.cycle_years)}",
        Practice.WORST_LINES: "Worst lines in turn",
        Practice.STANDARD_PLAN: "Standard plan",
    }
    return totals.name or names.get(totals.practice, totals.practice)


def _courses(plan: Plan) -> Table:
    totals = plan.compared
    columns: dict[str, list[Cell]] = {
        "": [practice_name(plan, one) for one in totals],
        "Jobs": [one.jobs for one in totals],
        "Spend": [one.spend for one in totals],
        "Failures": [one.failures for one in totals],
        "Customer-minutes": [
            one.customer_minutes and rounded(one.customer_minutes) for one in totals
        ],
        "SAIDI" if plan.budget_years.count == 1 else "Mean SAIDI": [
            plan.saidi_min(one) for one in totals
        ],
        "Failure cost": [rounded(one.failure_cost) for one in totals],
        # The standard plan beside a published one counts its failures another way.
        "Net saving": [
            None if one.practice is Practice.STANDARD_PLAN else rounded(plan.saving_of(one))
            for one in totals
        ],
    }
    used = {name: cells for name, cells in columns.items() if any(c is not None for c in cells)}
    title = f"Against the alternatives (in {plan.currency}; only the saving counts later years)"
    return Table(title, list(used), list(zip(*used.values(), strict=True)), name="totals")


def _notes(plan: Plan) -> list[str]:
    unit, request = plan.currency, plan.request
    notes = [
        "Failures and their cost are those within the plan; the net saving counts later ones too."
    ]
    if plan.baseline.customer_minutes and plan.customers_served:
        notes.append(
            "SAIDI is the minutes without supply in a year, for the average of "
            f"{number(plan.customers_served)} customers."
        )
    elif plan.baseline.customer_minutes:
        notes.append("SAIDI, the minutes lost per customer, needs the number of customers served.")
    if request.crews and plan.planned.action_jobs:
        notes.append("On the crews' calendar, each job's crew-days are rounded up to whole days.")
    if plan.district:
        return notes
    notes += plan_tables.limits(plan)
    if (
        _is_limited(request)
        and request.method != PUBLISHED
        and any(n.renewal_cost for n in plan.lines)
    ):
        notes.append("The fixed cycle is not held to these limits.")
    if given_limits(request) and plan.planned.action_jobs:
        notes.append("The worst lines in turn keep the budget, but not the other limits.")
    if request.target:
        return [*notes, plan_goals.target_note(plan)]
    # The gap of a plan that an earlier release saved leaves out the wait for a crew.
    if plan.jobs and not (request.crews and plan.planned.name):
        notes.append(_room_to_improve(plan))
    price = max(plan.budget_prices, default=0) if request.budgets else 0
    if price > LEAST_BUDGET_PRICE and plan.budget_years.count == 1:
        notes.append(f"Each further 1 {unit} of budget would save {number(1 + price)} {unit}.")
    elif request.budgets and price <= LEAST_BUDGET_PRICE and plan.budget_prices:
        notes.append(_more_budget(plan))
    return notes


def _room_to_improve(plan: Plan) -> str:
    if plan.gap < 0.5:
        return "The search found no room to improve."
    gap = money(rounded(plan.gap, 2), plan.currency)
    return f"The best jobs, each on its best day, would save up to about {gap} more."


def _more_budget(plan: Plan) -> str:
    if plan.over_budget:
        room = "any year has left" if plan.financial_year else "a year's budget"
        return f"{count(plan.over_budget, 'job')} would pay, but each costs more than {room}."
    if BUDGET in plan.binding:
        return "Some jobs would pay, but cost more than the budget of their year."
    return "More budget would buy nothing." if plan.actions else "More budget would buy no renewal."


def detail(plan: Plan) -> list[Block]:
    """Return the years, the figures used for the actions, and the spend or what to do instead."""
    blocks: list[Block] = [*plan_crews.kept_table(plan)]
    by_year = plan.budget_years.count > 1 or plan.financial_year
    if by_year and (plan.jobs or plan.request.budgets) and not plan.district:
        blocks.append(plan_tables.years(plan))
    if plan.actions:
        blocks += plan_tables.actions_used(plan)
    if not plan.jobs:
        return blocks + _instead(plan)
    spend = spend_by_month(plan)
    if sum(map(bool, spend.values())) > 1:
        days = [clock.day_number(month) + 14 for month in spend]
        bars = Series("Jobs", days, list(spend.values()), "bars")
        blocks.append(
            Chart("Spend by month", "Date", f"Spend ({plan.currency})", [bars], dates=True)
        )
    return blocks


def _instead(plan: Plan) -> list[Block]:
    """Return what a planner can still do when no job is due."""
    if plan.too_short or any(line.interval_days for line in plan.lines):
        return []

    def cost(line: LineOutlook) -> float:
        return line.idle_cost or line.idle_failures * line.failure_cost

    worst = sorted(plan.lines, key=cost, reverse=True)[:10]
    rows = [
        (
            line.line,
            line.idle_failures / plan.span_years(),
            rounded(cost(line) / plan.span_years()),
            line.must_prevent,
        )
        for line in worst
    ]
    columns = (
        LINE_HEADING,
        "Failures a year",
        f"Cost a year ({plan.currency})",
        plan_tables.BREAK_EVEN,
    )
    if plan.actions:
        text = (
            "What to check: the price of a customer-minute, the families of the causes, the "
            "lines' lengths, and the actions' prices."
        )
    else:
        text = (
            "What to do instead: plan actions, such as trimming trees, which pay without any "
            "wear; or mark past renewals and import more years, so that wear can show."
        )
    unseen = ""
    if plan.unseen_beta:
        unseen = (
            "Wear can go unseen: this log leaves room for an ageing exponent of up to "
            f"{number(plan.unseen_beta)}, where 1 is no wear."
        )
    width = len(columns) if any(line.renewal_cost for line in worst) else -1
    table = Table(
        "The costliest lines",
        columns[:width],
        [row[:width] for row in rows],
        [line.line_id for line in worst],
        name="worst",
    )
    return [Text(Advised(unseen, text), name="instead"), table]
