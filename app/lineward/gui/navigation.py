"""The window's pages and their tabs. Code names a member; its value is only the title shown."""

from enum import Enum


class PageId(Enum):
    OVERVIEW = "Overview"
    LINES = "Lines"
    INTERRUPTIONS = "Interruptions"
    RELIABILITY = "Reliability"
    PLANNING = "Planning"
    MAP = "Map"
    WORK = "Work"
    STUDIES = "Studies"

    @property
    def command(self) -> str:
        """Return the command that shows the page. Saved plans hold these names in their links."""
        return f"page_{self.name.lower()}"


class LinesTab(Enum):
    ALL_LINES = "All lines"
    THIS_LINE = "This line"
    ZONES = "Zones"
    NETWORK = "Network"
    DATA = "Its data"


class NetworkPart(Enum):
    DIAGRAM = "Diagram"
    INDICES = "Indices"
    SECTIONS = "Sections"


class ReliabilityTab(Enum):
    FORECAST = "Forecast"
    VERDICT = "Verdict"
    CAUSES = "Causes"
    HISTOGRAMS = "Histograms"
    CURVES = "Reliability curves"
    SUPPLY = "Supply indices"


class PlanningTab(Enum):
    PLAN = "Plan"
    JOBS = "Jobs"
    CALENDAR = "Calendar"
    SUMMARY = "Summary"
    ESTIMATION = "Maintenance estimation"
    LINE_PART = "In the fleet's plan"
    SAVED_PLANS = "Saved plans"


class WorkTab(Enum):
    JOBS = "Jobs"
    EFFECTS = "Did it work"
