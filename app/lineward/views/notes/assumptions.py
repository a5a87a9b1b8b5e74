"""The wording of what a plan takes for granted."""

from lineward.domain.notes.codes import Assumption
from lineward.views.notes.templates import If, Plural, Wordings

WORDINGS: Wordings = {
    Assumption.REPAIR_FROM_LOG: (
        Plural(
            "lines",
            "A repair costs {mean:money} on average.",
            "A repair costs {mean:money} on average on {lines:count line}.",
        ),
        If(
            "is_pooled",
            "The register gives no cost, so this is the mean of the {recorded} that the log "
            "records, drawn towards like lines.",
            "The register gives no cost, so this is the mean of the {recorded} that the log "
            "records.",
        ),
    ),
    Assumption.ENERGY_FROM_LOG: (
        Plural(
            "lines",
            "A failure loses {mean} kWh on average.",
            "A failure loses {mean} kWh on average on {lines:count line}.",
        ),
        If(
            "is_pooled",
            "The register gives no average power, so this is the mean of the {recorded} that the "
            "log records, drawn towards like lines.",
            "The register gives no average power, so this is the mean of the {recorded} that the "
            "log records.",
        ),
    ),
    Assumption.REPAIR_COST_GIVEN: If(
        "others",
        "A repair costs {cost:money} on {lines} of {all_lines:count line}; any others have costs "
        "of their own.",
        "A repair costs {cost:money} on {lines} of {all_lines:count line}.",
    ),
    Assumption.RENEWAL_COST_GIVEN: If(
        "others",
        "A renewal costs {cost:money} on {lines} of {all_lines:count line}; any others have costs "
        "of their own.",
        "A renewal costs {cost:money} on {lines} of {all_lines:count line}.",
    ),
    Assumption.REPAIR_COST_SET: If(
        "others",
        If(
            "varies",
            "A repair costs {low} to {high:money} on the lines where it is set.",
            "A repair costs {high:money} on the lines where it is set.",
        ),
        If("varies", "A repair costs {low} to {high:money}.", "A repair costs {high:money}."),
    ),
    Assumption.ENERGY_UNPRICED: (
        "Undelivered energy is not counted on {lines:count line}, for lack of an average power or "
        "a price."
    ),
    Assumption.MINUTE_PRICE: "A customer-minute is worth {price:money}.",
    Assumption.DISCOUNT: "Later costs and savings are discounted by {rate:percent} a year.",
    Assumption.DEFAULT_LENGTH: (
        "A length of {length_km} km stands in on {lines:count line}: {lines}."
    ),
    Assumption.NO_RENEWAL_COST: (
        "No renewal is weighed on {lines:count line}, for lack of its cost."
    ),
    Assumption.BETA_GIVEN: "An ageing exponent of {beta} is the planner's assumption.",
    Assumption.NO_WEAR: "No wear is assumed on {lines:count line}, for lack of evidence.",
    Assumption.UNSEEN_WEAR: "Where none shows, an ageing exponent of up to {beta} may be real.",
    Assumption.RENEWAL_LASTS: (
        "A renewal helps for good on {lines:count line}, so it is planned once, and credited for "
        "{years:count year}."
    ),
    Assumption.EFFECTIVENESS: (
        "A renewal takes away {share:percent} of the age on {lines:count line}."
    ),
    Assumption.NEW_WHEN_RECORDS_BEGAN: (
        "Lines with no commissioning date or fitted age were new when records began."
    ),
    Assumption.RENEWAL_CREW_DAYS: (
        "A renewal takes {crew_days:count crew-day} where none are given, as for {jobs:count job} "
        "here."
    ),
    Assumption.SPENT_AS_EXPECTED: (
        "What is spent includes the expected cost of {jobs:count done job} with no logged cost."
    ),
    Assumption.ONE_DAY_JOBS: "A job takes one day where no crew-days are given: {actions}.",
    Assumption.SHARED_JOBS: (
        "Work that is too long for one crew is shared among several, which each take an equal part "
        "of the line at the same time: {jobs:list 2}."
    ),
    Assumption.REBUILDS: (
        "A line gets no other work in the year in which it is rebuilt, or after that, unless the "
        "work is pinned. This counts as a rebuild: {actions}."
    ),
    Assumption.ZONE_LENGTHS: (
        "Zones with no known length are priced by an estimate of it. A list of zones, or the "
        "network, would give the true lengths."
    ),
    Assumption.OWN_RATES: (
        "For want of a log, the sections' own failure rates are used on {lines:count line}. They "
        "name no cause, so only devices can pay there."
    ),
    Assumption.DEVICES: (
        "Protection settings and the capacity of ties are not checked. There are at most "
        "{reclosers:count recloser} in series, and at most {customers:count customer} behind a new "
        "fuse. Switching by hand takes {switch_min:duration}. Temporary faults are left out, and a "
        "tie is credited only with the faults of the line that lists it."
    ),
    Assumption.UNTIL_THE_START: If(
        "jobs",
        "The lines age from {day} until the plan starts, and {jobs:count open job} due before then "
        "will be done.",
        "The lines age from {day} until the plan starts, with no work done.",
    ),
    Assumption.PUBLISHED_OMITS: "Sarchiz et al. use no actions, discount or customer-minutes.",
    Assumption.PUBLISHED_AS_NEW: "A renewal makes a line as new, and a line has at most {most}.",
    Assumption.PUBLISHED_UNFITTED: (
        "Not renewed, for having too few failures to fit: {lines:count line}."
    ),
}
