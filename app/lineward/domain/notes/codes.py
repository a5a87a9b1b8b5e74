"""Every code that a note can have. `views/notes/` has the wording of each, with its values' names.

Saved plans hold the codes in lower case. So no two may share a name, and neither a code nor one of
its values is ever renamed or removed.
"""

from enum import StrEnum, auto


class Caution(StrEnum):
    """What limits a result."""

    SHORT_RECORDS = auto()
    FEW_FAILURES = auto()
    RISE_UNEXPLAINED = auto()
    GROUP_STEP = auto()
    GROUP_DRIFT = auto()
    RENEWED_IN_STEP = auto()
    MIXED_GROUP = auto()
    WEAR_WITHOUT_CAUSES = auto()
    MINOR_WORK = auto()
    UNLISTED_LINES = auto()
    UNKNOWN_HOLIDAYS = auto()
    STALE_LOG = auto()
    TIME_TO_COME = auto()
    WITHOUT_COSTS = auto()
    WEAR_WITHOUT_COST = auto()
    WITHOUT_LENGTH = auto()
    WORK_ON_NEW_LINES = auto()
    UNLISTED_WORK = auto()
    WORK_OFF_THE_NETWORK = auto()
    OWN_RATES_DIFFER = auto()
    UNKNOWN_CAUSES = auto()
    CAUSES_WITHOUT_FAMILY = auto()
    NO_CUSTOMERS = auto()
    LINES_WITHOUT_CUSTOMERS = auto()
    MINUTES_UNPRICED = auto()
    WEAR_IS_A_HINT = auto()
    EFFECT_UNPROVEN = auto()
    LASTING_UNPROVEN = auto()
    MAY_NOT_HELP = auto()
    OFTENER_THAN_WEEKLY = auto()
    OFTENER_THAN_MONTHLY = auto()
    NO_OPEN_DAY = auto()
    JOBS_TOO_LONG = auto()
    RUNS_PAST_THE_PLAN = auto()
    KEPT_OVER_BUDGET = auto()
    BUDGET_USED_UP = auto()
    SPENT_NOT_COUNTED = auto()
    SPEND_NOT_LOGGED = auto()
    WORK_WITHOUT_COST = auto()
    YEAR_NEARLY_OVER = auto()
    STARTS_IN_A_PAST_YEAR = auto()
    PINNED_AFTER_THE_PLAN = auto()
    PIN_WITHOUT_MODEL = auto()
    COUNTS_ON_LATE_JOBS = auto()
    CREW_BOOKED_TWICE = auto()
    NO_CREW_FREE = auto()
    DEADLINE_MISSED = auto()
    JOB_MOVED = auto()


class Assumption(StrEnum):
    """What a plan takes for granted."""

    REPAIR_FROM_LOG = auto()
    ENERGY_FROM_LOG = auto()
    REPAIR_COST_GIVEN = auto()
    RENEWAL_COST_GIVEN = auto()
    REPAIR_COST_SET = auto()
    ENERGY_UNPRICED = auto()
    MINUTE_PRICE = auto()
    DISCOUNT = auto()
    DEFAULT_LENGTH = auto()
    NO_RENEWAL_COST = auto()
    BETA_GIVEN = auto()
    NO_WEAR = auto()
    UNSEEN_WEAR = auto()
    RENEWAL_LASTS = auto()
    EFFECTIVENESS = auto()
    NEW_WHEN_RECORDS_BEGAN = auto()
    RENEWAL_CREW_DAYS = auto()
    SPENT_AS_EXPECTED = auto()
    ONE_DAY_JOBS = auto()
    SHARED_JOBS = auto()
    REBUILDS = auto()
    ZONE_LENGTHS = auto()
    OWN_RATES = auto()
    DEVICES = auto()
    UNTIL_THE_START = auto()
    PUBLISHED_OMITS = auto()
    PUBLISHED_AS_NEW = auto()
    PUBLISHED_UNFITTED = auto()


class Reason(StrEnum):
    """Why a job was chosen. The first four are for actions, and the rest for renewals."""

    OWN_RECORD = auto()
    GROUP_RATE = auto()
    ZONES = auto()
    DEVICE = auto()
    WORN = auto()
    PERHAPS_WORN = auto()
    NOT_WORN = auto()
    HELPS_FOR_GOOD = auto()


class Why(StrEnum):
    """Why a job that was weighed is in the fleet's plan, or out of it."""

    CHOSEN = auto()
    PINNED = auto()
    FOR_THE_TARGET = auto()
    ON_A_WORST_LINE = auto()
    FOR_A_FLOOR = auto()
    LINE_LACKS_COSTS = auto()
    LINE_UNOBSERVED = auto()
    RETIRED = auto()
    NO_LENGTH = auto()
    NO_SITE = auto()
    NO_REMOTE_TIME = auto()
    RENEWAL_UNPRICED = auto()
    SWITCHED_OFF = auto()
    EXCLUDED = auto()
    ON_THE_CALENDAR = auto()
    DONE_RECENTLY = auto()
    REBUILT = auto()
    ZONES_REBUILT = auto()
    NO_SUCH_FAILURES = auto()
    DOES_NOT_PAY = auto()
    RENEWAL_PREVENTS_NOTHING = auto()
    RENEWAL_ONLY_ONCE = auto()
    RENEWAL_NOT_DUE = auto()
    OUT_OF_SEASON_IN_PLAN = auto()
    TOO_LONG = auto()
    REBUILD_PLANNED = auto()
    SAME_FAILURES = auto()
    RIVALS_SAVE_MORE = auto()
    LINE_BUSY = auto()
    DEARER_THAN_RIVAL = auto()
    OVER_BUDGET = auto()
    MONEY_RAN_OUT = auto()
    DISTRICT_CAP_REACHED = auto()
    NO_HELP_TO_TARGET = auto()
    TARGET_REACHED_CHEAPER = auto()
    LIMIT_BEFORE_TARGET = auto()
    COST_OF_EACH = auto()
    NO_CREW = auto()
    MONTHS_FULL = auto()
    OTHER_LIMIT = auto()
    ALSO_MONEY = auto()
    ALSO_CREWS = auto()
    ALSO_A_LIMIT = auto()
    TOO_CLOSE_TO_TELL = auto()


class Basis(StrEnum):
    """Which records, and which time, a result rests on."""

    FAILURES = auto()
    NO_RECORDS = auto()
    ALL_COUNTED = auto()
    SOME_UNCOUNTED = auto()
    ESTIMATES = auto()
    STRAYS_LEFT_OUT = auto()
    OBSERVED_LATE = auto()
    GAPS_LEFT_OUT = auto()
    FROM_TYPED_DAY = auto()
    FROM_COMMISSIONING = auto()
    FROM_LATE_RECORDS = auto()
    FROM_START_OF_LOG = auto()
    UNTIL_CHOSEN_DAY = auto()
    UNTIL_TODAY = auto()
    UNTIL_NEWEST_RECORD = auto()
    SIMULATED = auto()


class Found(StrEnum):
    """What a check of the log found. It is a caution too, on each result that it distorts."""

    FUTURE_END = auto()
    LONG_DURATION = auto()
    STILL_OPEN = auto()
    FUTURE_START = auto()
    TOO_MANY_CUSTOMERS = auto()
    EARLY_STRAYS = auto()
    LATE_LINES = auto()
    GAP = auto()
    SILENCE = auto()
    SIMILAR_LINES = auto()
    SIMILAR_CAUSES = auto()
    TOO_MANY_RENEWALS = auto()
    BLANK_CAUSES = auto()
    REPORTING_STEP = auto()
    CODING_CHANGE = auto()
    COVERAGE_CHANGE = auto()
    FAR_FROM_LINE = auto()


class Fix(StrEnum):
    """The label of a finding's remedy."""

    EDIT_RECORDS = auto()
    CORRECT_END = auto()
    CORRECT_YEARS = auto()
    CORRECT_DATES = auto()
    SET_CUSTOMERS = auto()
    SET_RECORDS_FROM = auto()
    MERGE = auto()
    UNMARK_RENEWALS = auto()
    ENTER_CAUSES = auto()
    CHECK_CAUSES = auto()
    IMPORT_MISSING = auto()
    IMPORT_EARLIER = auto()


class Clash(StrEnum):
    """What is wrong with the days of a job on the calendar."""

    PAST_DEADLINE = auto()
    CREW_TAKEN = auto()
    LINE_TAKEN = auto()
    ON_A_DAY_OFF = auto()
    OUT_OF_SEASON = auto()
    IN_A_CLOSED_MONTH = auto()


class DayOff(StrEnum):
    """Why no crew works on a day."""

    WEEKEND = auto()
    PUBLIC_HOLIDAY = auto()
    OWN_DAY_OFF = auto()


class Item(StrEnum):
    """Something that stands inside another note or sentence."""

    JOB = auto()
    RENEWAL_JOB = auto()
    JOB_WITH_LENGTH = auto()
    JOB_WITH_END = auto()
    LINES = auto()
    RECORD = auto()
    PERIOD = auto()
    CAUSE = auto()
    BLANK_CAUSE = auto()
    RARE_CAUSES = auto()
    PLANNED_RECORDS = auto()
    MOMENTARY_RECORDS = auto()
    OVERLAPPING_RECORDS = auto()
    UNOBSERVED_RECORDS = auto()
    EFFECT_ON_SAIDI = auto()
    EFFECT_ON_MINUTES = auto()
    SERVED_AS_GIVEN = auto()
    SERVED_IN_SETTINGS = auto()
    SERVED_IN_REGISTER = auto()


class Saved(StrEnum):
    """A note that an earlier release saved in words."""

    TEXT = auto()


CODES: dict[str, StrEnum] = {
    code: code
    for kind in (Caution, Assumption, Reason, Why, Basis, Found, Fix, Clash, DayOff, Item, Saved)
    for code in kind
}
