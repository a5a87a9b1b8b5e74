"""The wording of why a job that was weighed is in the fleet's plan, or out of it."""

from lineward.domain.notes.codes import Why
from lineward.views.notes.templates import If, Where, Wording, Wordings

_RETURNS = If("ratio", "Each 1 {currency} spent on it returns {ratio:number 3}.")
_LOSES = If("loses", "It would not pay either.")
_TOO_LITTLE_LEFT = If(
    "cost",
    "It needs {cost:money} where {left:money} is left, and the jobs that it would displace do more "
    "together.",
)
_ALSO = If("also", "{also}")

WORDINGS: Wordings = {
    Why.CHOSEN: ("It is in the plan.", _RETURNS),
    Why.PINNED: ("It is in the plan because it is pinned.", _RETURNS),
    Why.FOR_THE_TARGET: "It is in the plan for the target. {each}",
    Why.ON_A_WORST_LINE: (
        "It is in the plan, and work is required on this line as one of the worst.",
        _RETURNS,
    ),
    Why.FOR_A_FLOOR: ("It is in the plan to meet the floor of {district}.", _RETURNS),
    Why.LINE_LACKS_COSTS: Wording(
        "The line lacks the costs that a plan needs, so no work on it is weighed.",
        Where(window="Set them under Fleet > Costs.", command="Give --failure-cost."),
    ),
    Why.LINE_UNOBSERVED: "The line has no records from before {day}, so no work on it is weighed.",
    Why.RETIRED: "The line is retired on {day}, which leaves no time for the work.",
    Why.NO_LENGTH: Wording(
        "The line has no length, and this work is priced by the km.",
        "Enter its length, or set a default length.",
    ),
    Why.NO_SITE: (
        "The network has no site for this device that keeps the limits in series and would save "
        "anything."
    ),
    Why.NO_REMOTE_TIME: Wording(
        "It would save nothing, since remote switching is taken to be no quicker than by hand.",
        "Set the remote switching time in the settings.",
    ),
    Why.RENEWAL_UNPRICED: "No cost of a renewal is set for this line, so none is weighed.",
    Why.SWITCHED_OFF: ("This action is switched off for the whole plan.", _LOSES),
    Why.EXCLUDED: ("The planner has excluded it.", _LOSES),
    Why.ON_THE_CALENDAR: "This work is on the crews' calendar already.",
    Why.DONE_RECENTLY: "It was done on {day}, and does not come round again within the plan.",
    Why.REBUILT: 'The line was rebuilt by "{action}" on {day}, so it gets no other work.',
    Why.ZONES_REBUILT: "The zones in which it could help have been rebuilt.",
    Why.NO_SUCH_FAILURES: (
        "It would prevent nothing: no failures of its causes ({causes}) are expected here."
    ),
    Why.DOES_NOT_PAY: (
        If(
            "worth",
            "It does not pay: it costs {cost:money}, and prevents failures worth {worth:money 3}.",
            "It does not pay: it costs {cost:money}, which is more than it prevents.",
        ),
        If("outage", "The supply lost to the work costs {outage:money 3} more."),
        If("last_done", "It was last done on {last_done}."),
        If("retired_on", "The line is retired on {retired_on}."),
    ),
    Why.RENEWAL_PREVENTS_NOTHING: "No wear shows that a renewal would undo, so it does not pay.",
    Why.RENEWAL_ONLY_ONCE: (
        "Renewals do not pay in the long run here, so the plan offers none, though this one alone "
        "would be worth its cost."
    ),
    Why.RENEWAL_NOT_DUE: "It does not pay yet: the best age to renew at comes in {year:plain}.",
    Why.OUT_OF_SEASON_IN_PLAN: "No month in which it would pay is open to this work.",
    Why.TOO_LONG: (
        "It would hold {crews:count crew} for {days:count working day}, and once it is due the "
        "plan has no open stretch so long."
    ),
    Why.REBUILD_PLANNED: 'The plan rebuilds the line by "{action}", which excludes other work.',
    Why.SAME_FAILURES: (
        "It does not pay beside other work on the line that prevents the same failures: {rivals}.",
        If("alone", "Alone, it would be worth {alone:money 3}."),
    ),
    Why.RIVALS_SAVE_MORE: (
        "It would exclude other work on the line, which saves more: {rivals}.",
        If("more", "The difference is {more:money 3}."),
    ),
    Why.LINE_BUSY: (
        "A line has one job at a time, and its other jobs leave no stretch of "
        "{days:count working day}."
    ),
    Why.DEARER_THAN_RIVAL: (
        "It would have to replace other work on the line: {rivals}.",
        If("gain", "That would spend {more:money 3} more, and net {gain:money 3} more."),
        "{limit}",
    ),
    Why.OVER_BUDGET: If(
        "district",
        "It costs {cost:money}, and the cap on {district} allows {most:money} in a year.",
        "It costs {cost:money}, and no year's budget has more than {most:money}.",
    ),
    Why.MONEY_RAN_OUT: (
        If(
            "ratio",
            "The money ran out at a return of {last_ratio:number 3} for each 1 {currency}, and "
            "this returns {ratio:number 3}.",
            "The money ran out.",
        ),
        _TOO_LITTLE_LEFT,
        _ALSO,
    ),
    Why.DISTRICT_CAP_REACHED: (
        If(
            "ratio",
            "The cap on {district} was reached at a return of {last_ratio:number 3} for each 1 "
            "{currency}, and this returns {ratio:number 3}.",
            "The cap on {district} was reached.",
        ),
        _TOO_LITTLE_LEFT,
        _ALSO,
    ),
    Why.NO_HELP_TO_TARGET: "It would take nothing off the last year's index, which has the target.",
    Why.TARGET_REACHED_CHEAPER: If(
        "last_each",
        "The target is reached more cheaply by other jobs. {each} The plan pays up to about "
        "{last_each:money 3}.",
        "The target is reached at least as cheaply by other jobs. {each}",
    ),
    Why.LIMIT_BEFORE_TARGET: "{limit} {each}",
    Why.COST_OF_EACH: If(
        "in_minutes",
        "This costs {cost:money 3} for each customer-minute that it avoids in the last year.",
        "This costs {cost:money 3} for each customer interruption that it avoids in the last year.",
    ),
    Why.NO_CREW: (
        "No crew is free for its {crew_days:count crew-day}.",
        If(
            "last_per_day",
            "It nets {per_day:money 3} a crew-day, and the crews' time ran out at "
            "{last_per_day:money 3}.",
        ),
        _ALSO,
    ),
    Why.MONTHS_FULL: (
        "The limit of {most:count job} a month is taken up by other jobs.",
        If("gain", "This one would net {gain:money 3}."),
        _ALSO,
    ),
    Why.OTHER_LIMIT: ("The limit on {limit} leaves no room for it.", _ALSO),
    Why.ALSO_MONEY: "The money is short too.",
    Why.ALSO_CREWS: "The crews' time is short too.",
    Why.ALSO_A_LIMIT: "Another limit is used up too.",
    Why.TOO_CLOSE_TO_TELL: (
        "No limit keeps it out, but the search found no place for it that adds to the saving.",
        If("gain", "By itself it would net about {gain:money 2}."),
    ),
}
