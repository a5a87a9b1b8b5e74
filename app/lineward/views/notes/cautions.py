"""The wording of what limits a forecast or a plan, with each remedy and where it leads."""

from lineward.domain.log.interruptions import LogFilter
from lineward.domain.notes.codes import Caution, Item
from lineward.support.text.advice import Advised, plan_input
from lineward.views.notes.templates import If, Plural, Where, Wording, Wordings

IN_STEP_REASON = Advised(
    "The lines were renewed together, so none can be set against another, and wear would look like "
    "the season or a bad year. This is no evidence against renewing.",
    "Stagger some renewals, or assume an ageing exponent.",
    plan_input("beta"),
)
HOW_TO_SPLIT = Advised(
    "",
    "Look for what those have in common, such as a conductor type or a district, and give all "
    "such lines a Group of their own under Lines > Its data, so that each kind is fitted apart.",
)
_CHANGE_IS_NOT_WEAR = (
    "The cause is unknown, and may be a change in reporting. It is not taken for wear, and the "
    "figures are for the present level."
)

_OF_THE_MODEL: Wordings = {
    Caution.SHORT_RECORDS: (
        "The records of {lines:count line} cover less than a year, so their rates may reflect one "
        "season only, and the figures are rough."
    ),
    Caution.FEW_FAILURES: (
        "The figures for {lines:count line} rest on fewer than {least} failures in the group, "
        "which is too few to rely on."
    ),
    Caution.RISE_UNEXPLAINED: (
        "Failures are rising on {lines:count line}, but only the calendar shows it, and fuller "
        "reporting would look the same. The forecast follows the rise; no renewal is planned on it "
        "unless an ageing exponent or a renewal's effect is assumed."
    ),
    Caution.GROUP_STEP: (
        If(
            "rose",
            "Failures in group {group} rose by {change:percent 2} in a step in about {year:plain}, "
            "on all its lines alike.",
            "Failures in group {group} fell by {change:percent 2} in a step in about {year:plain}, "
            "on all its lines alike.",
        ),
        _CHANGE_IS_NOT_WEAR,
    ),
    Caution.GROUP_DRIFT: (
        If(
            "rose",
            "Failures in group {group} rose by {change:percent 2} over the years, on all its lines "
            "alike.",
            "Failures in group {group} fell by {change:percent 2} over the years, on all its lines "
            "alike.",
        ),
        _CHANGE_IS_NOT_WEAR,
    ),
    Caution.RENEWED_IN_STEP: Wording(
        ("Wear cannot be judged on {lines:count line}.", IN_STEP_REASON.fact), IN_STEP_REASON.remedy
    ),
    Caution.MIXED_GROUP: Wording(
        "The lines of group {group} differ: only some wear, such as {lines:list 6}, and only those "
        "are renewed.",
        HOW_TO_SPLIT.remedy,
        "page_lines",
    ),
    Caution.WEAR_WITHOUT_CAUSES: Wording(
        "On the lines that wear, {share:percent 2} of failures name no cause, and count as "
        "preventable unless they came in storms. If many were from lightning, animals or third "
        "parties, the wear is understated and the intervals can be off.",
        "Enter the causes.",
        LogFilter(kind="forced", cause_ids=(0,)),
    ),
    Caution.MINOR_WORK: Wording(
        "Renewals that name a component, such as {component}, count for the whole line where "
        "failures name none. Minor work marked as a renewal makes renewals look weaker than they "
        "are.",
        "Check the renewals.",
        LogFilter(kind="renewal"),
    ),
    Caution.UNLISTED_LINES: Wording(
        "The log seems to name only lines that failed, so this forecast leaves out lines that are "
        "not yet in it. They would add {failures:count failure} or so, making {total} in all.",
        "Import a register that also has the lines that never failed, to include them.",
        "import_register",
    ),
    Caution.STALE_LOG: Wording(
        If(
            "starts_later",
            "The log ends on {day}, so later failures and renewals are unknown.",
            "The log ends on {day}, so the plan starts there.",
        ),
        "Bring the log up to date before acting on these dates.",
        "import_log",
    ),
}

_OF_PRICES_AND_ACTIONS: Wordings = {
    Caution.WITHOUT_COSTS: Wording(
        "Left out for lack of costs: {lines:count line}, such as {lines[0]}.",
        "Set their costs.",
        "costs",
    ),
    Caution.WEAR_WITHOUT_COST: Wording(
        "Wear shows on {lines:count line} with no cost of a renewal, such as {lines[0]}.",
        "Give that cost, so that renewals can be weighed too.",
        "costs",
    ),
    Caution.WITHOUT_LENGTH: Wording(
        "No work priced per km is planned on {lines:count line} with no length: {lines}.",
        "Enter their lengths, or set a default length.",
        "page_lines",
    ),
    Caution.WORK_ON_NEW_LINES: Wording(
        "Under three months of records stand behind the work on {lines}.",
        "Check it, or exclude it until the log is longer.",
    ),
    Caution.UNLISTED_WORK: Wording(
        "Past work is not counted where its action is not in the list and the log shows no effect: "
        "{actions}.",
        "Add it to the list, or rename the work.",
        "actions",
    ),
    Caution.WORK_OFF_THE_NETWORK: Wording(
        "Past work names zones that the network does not have: {zones}. Where a record has no "
        "other zone and no share, it counts for its whole line.",
        "Correct the records.",
    ),
    Caution.OWN_RATES_DIFFER: Wording(
        "A plan goes by the log. The sections' own failure rates are over twice its rate, or under "
        "half of it, on {lines:count line}: {lines}.",
        "Check that the log is complete there.",
    ),
    Caution.UNKNOWN_CAUSES: Wording(
        "{share:percent 2} of the failures have no known cause, and no action is credited with "
        "them, so the work may save more than is shown.",
        "Enter the causes.",
    ),
    Caution.CAUSES_WITHOUT_FAMILY: Wording(
        "{share:percent 2} of the failures have a cause of no known family, and no action is "
        "credited with them, so the work may save more than is shown.",
        "Give those causes a family.",
        "causes",
    ),
    Caution.NO_CUSTOMERS: (
        "The log gives no customers, so failures are valued by repair cost and energy alone."
    ),
    Caution.LINES_WITHOUT_CUSTOMERS: (
        "Only repair cost and energy count where the log gives no customers: {lines}."
    ),
    Caution.MINUTES_UNPRICED: Wording(
        "Customer-minutes have no price, so failures are valued by repair cost and energy alone.",
        "Give a customer-minute a price, such as 0.2.",
        "settings",
    ),
}

_OF_RENEWALS: Wordings = {
    Caution.WEAR_IS_A_HINT: (
        "The renewals on {lines:count line} rest on a hint. They pay on the balance of chances, "
        "but the log leaves a chance of up to {chance:percent 1} that they achieve nothing."
    ),
    Caution.EFFECT_UNPROVEN: (
        "The log does not show what a renewal achieves on {lines:count line} in this plan, so its "
        "effect there is assumed. Older lines may also fail more for how they were built, which a "
        "renewal would not mend."
    ),
    Caution.LASTING_UNPROVEN: (
        "Renewals are taken to help for good on {lines:count line}, but none has been watched for "
        "more than {days:years}. Wear that comes back slowly would look the same so far."
    ),
    Caution.MAY_NOT_HELP: "On {lines:count line} in this plan, past renewals may not have helped.",
    Caution.OFTENER_THAN_WEEKLY: Wording(
        "Some lines would pay for renewal more often than weekly, which is more than this "
        "programme schedules.",
        "Check their costs.",
        "costs",
    ),
    Caution.OFTENER_THAN_MONTHLY: Wording(
        "Some lines would pay for renewal more often than monthly, which is more than this "
        "programme schedules.",
        "Check their costs, or plan for two years or less.",
        "costs",
    ),
}

_OF_CREWS_AND_DAYS: Wordings = {
    Item.JOB: "{title} on {line}",
    Item.RENEWAL_JOB: If("component", "Renewing {component} on {line}", "Renewing {line}"),
    Item.JOB_WITH_LENGTH: "{job} ({days:count day})",
    Item.JOB_WITH_END: "{job} (until {end})",
    Caution.UNKNOWN_HOLIDAYS: Wording(
        "The public holidays of {country} are not all known for {years:list 20}, so jobs may fall "
        "on them.",
        "List their dates as other days off.",
    ),
    Caution.NO_OPEN_DAY: Wording(
        "No working day in this plan is open to work.",
        "Lengthen the horizon, open a month, or change the working days.",
        plan_input("years"),
    ),
    Caution.JOBS_TOO_LONG: Wording(
        Plural(
            "jobs",
            "Left out, though it would pay, since the crews could not finish it in any open "
            "stretch: {jobs}.",
            "Left out, though they would pay, since the crews could not finish them in any open "
            "stretch: {jobs:list 2}.",
        ),
        "Lengthen the horizon, open more months, or allow more crews and more jobs a month.",
        plan_input("years"),
    ),
    Caution.RUNS_PAST_THE_PLAN: Wording(
        "Some work ends after this plan: {jobs:list 2}. The plan counts such work in full from its "
        "first day.",
        "Give the number of crews, and every job will end within the plan.",
        plan_input("crews"),
    ),
    Caution.KEPT_OVER_BUDGET: Wording(
        "The open jobs that this plan keeps cost {cost:money} in year {year}, which is more than "
        "its budget.",
        "Raise the budget, or drop or put off some of them.",
        "page_work",
    ),
    Caution.BUDGET_USED_UP: Wording(
        "The financial year from {day} gets no new jobs: {cost:money} is spent or committed "
        "already, against a budget of {budget:money}.",
        "Raise the budget, or plan from the start of the next year.",
        plan_input("budget"),
    ),
    Caution.SPENT_NOT_COUNTED: Wording(
        "{cost:money} has been spent in the adopted plan's budget year. This plan does not count "
        "that, and takes a whole new budget.",
        Where(window="Set the financial year.", command="Give --financial-year MM-DD."),
        plan_input("financial_year"),
    ),
    Caution.SPEND_NOT_LOGGED: Wording(
        "The log ends on {day}, so money that was spent since then is not taken off the budget.",
        "Bring the log up to date, or lower the budget.",
    ),
    Caution.WORK_WITHOUT_COST: Wording(
        "This financial year has {count:count record} of work with no cost, so more may be spent "
        "than is counted.",
        "Enter the costs.",
    ),
    Caution.STARTS_IN_A_PAST_YEAR: Wording(
        "Work will show less left than this plan does. The plan starts in a financial year that is "
        "over, so its late jobs fall on the running year, as may money spent since {day}.",
        "Start it in this financial year.",
        plan_input("start_on"),
    ),
    Caution.YEAR_NEARLY_OVER: Wording(
        "The plan covers only the last {days:count day} of the financial year.",
        "Lengthen the horizon, or start with the next year.",
        plan_input("start_on"),
    ),
    Caution.PINNED_AFTER_THE_PLAN: Wording(
        "Left out, for being pinned to a day after this plan: {jobs:list 2}.",
        "Release the pin to have it weighed.",
        "page_work",
    ),
    Caution.PIN_WITHOUT_MODEL: Wording(
        "The renewal of {component} on {line}, pinned for {day}, is left out, since the log gives "
        "no model for a component of that name.",
        "Add it as a job by hand, or pin the whole line.",
        "add_job",
    ),
    Caution.COUNTS_ON_LATE_JOBS: Wording(
        "This plan counts on {jobs:count job} that should have begun by now: {jobs:list 2}. "
        "Adopting it keeps such work, and Work charges that to the running year.",
        "Complete, move or drop such work, or start the plan after the log to have it planned "
        "again.",
        "page_work",
    ),
    Caution.CREW_BOOKED_TWICE: Wording(
        "Crew {crew} has {job} under way beside another job. The plan keeps the days of both.",
        "Move its later jobs if one runs over.",
        "page_work",
    ),
    Caution.NO_CREW_FREE: Wording(
        "No crew has time for {job} within the plan.",
        "Add a crew, or move other work.",
        "page_work",
    ),
    Caution.DEADLINE_MISSED: Wording(
        "{job} was to be done by {deadline}, but cannot end before {end}.",
        "Change its day to be done by, or make room for it.",
        "page_work",
    ),
    Caution.JOB_MOVED: "{job} moves to {day}, since its own days are taken or closed to work.",
}

WORDINGS = _OF_THE_MODEL | _OF_PRICES_AND_ACTIONS | _OF_RENEWALS | _OF_CREWS_AND_DAYS
