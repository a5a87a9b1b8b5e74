"""The wording of why a job was chosen, in its line's own figures."""

from lineward.domain.notes.codes import Reason
from lineward.views.notes.templates import If, Wordings

_OWN_RECORD = If(
    "recorded_minutes",
    "On record: {faults:faults} in {observed_days:on_record}, which cost {recorded_minutes:whole} "
    "customer-minutes.",
    "On record: {faults:faults} in {observed_days:on_record}.",
)
_OWN_RATE = If(
    "was_treated",
    If(
        "customer_minutes",
        "Estimated: {per_year:number 2} a year without the past work, at "
        "{customer_minutes:about 2} customer-minutes each.",
        "Estimated: {per_year:number 2} a year without the past work.",
    ),
    If(
        "customer_minutes",
        "Estimated: {per_year:number 2} a year, at {customer_minutes:about 2} customer-minutes "
        "each.",
        "Estimated: {per_year:number 2} a year.",
    ),
)
_GROUP_RATE = If(
    "was_treated",
    If(
        "customer_minutes",
        "Estimated: like lines suggest {per_year:number 2} a year without the past work, at "
        "{customer_minutes:about 2} customer-minutes each.",
        "Estimated: like lines suggest {per_year:number 2} a year without the past work.",
    ),
    If(
        "customer_minutes",
        "Estimated: like lines suggest {per_year:number 2} a year, at {customer_minutes:about 2} "
        "customer-minutes each.",
        "Estimated: like lines suggest {per_year:number 2} a year.",
    ),
)
_BEST_INTERVAL = If("interval_days", "Best every {interval_days:years}.")
_PAST_WORK = If(
    "untreated_share",
    "{untreated_share:percent 2} of the line is untreated.",
    If("last_year", ("Last done in {last_year:plain}.", _BEST_INTERVAL)),
)
_OF_A_RENEWAL = (
    If("per_year", "Estimated: {per_year:number 2} a year."),
    If("last_year", "Last renewed in {last_year:plain}."),
    _BEST_INTERVAL,
)

WORDINGS: Wordings = {
    Reason.OWN_RECORD: (_OWN_RECORD, If("per_year", _OWN_RATE), _PAST_WORK),
    Reason.GROUP_RATE: (
        "On record: {failures:count failure} in {observed_days:on_record}, no {family:family} yet.",
        If("per_year", _GROUP_RATE),
        _PAST_WORK,
    ),
    Reason.ZONES: (
        "It goes to {zones:zones}.",
        If("new", "Devices that are yet to be fitted begin these zones: {new}."),
        If("outside", "The rest is all that lies outside these zones: {outside:list 8}."),
        If(
            "minutes_share",
            "The job covers {length_share:percent 2} of the line, with {minutes_share:percent 2} "
            "of its customer-minutes from these causes.",
        ),
        If(
            "faults",
            "On record there: {faults:faults} in {observed_days:on_record}.",
            "No record of such a fault names these zones.",
        ),
        If("per_year", "Estimated: {per_year:number 2} a year."),
    ),
    Reason.DEVICE: (
        "It fits {sites:zones}.",
        If(
            "saved",
            If(
                "with_others",
                "Beside the plan's other devices, this saves {saved:about 2} customer-minutes a "
                "year, or {share:percent 2} of the line's.",
                "This saves {saved:about 2} customer-minutes a year, or {share:percent 2} of the "
                "line's.",
            ),
        ),
    ),
    Reason.WORN: (
        "Worn: {failures:count failure} on record in {observed_days:years}.",
        _OF_A_RENEWAL,
    ),
    Reason.PERHAPS_WORN: (
        "Perhaps worn: {failures:count failure} on record in {observed_days:years}.",
        _OF_A_RENEWAL,
    ),
    Reason.NOT_WORN: (
        "No wear shows: {failures:count failure} on record in {observed_days:years}.",
        _OF_A_RENEWAL,
    ),
    Reason.HELPS_FOR_GOOD: (
        "Helps for good: {failures:count failure} on record in {observed_days:years}.",
        _OF_A_RENEWAL,
    ),
}
