"""The menus: each item's command, text and key, and the role that it needs."""

from enum import Enum
from typing import NamedTuple

from lineward.domain.roles import DISPATCHER, PLANNER, VIEWER
from lineward.gui.navigation import PageId

RECLOSE_KEY = "F8"


class MenuItem(NamedTuple):
    """With no `role`, the item belongs to the window and needs no open database."""

    command: str
    text: str
    key: str = ""
    role: str = ""


class Submenu(Enum):
    """The menus that the window fills itself."""

    RECENT = "Open &recent"
    THEME = "&Theme"


MENUS: dict[str, list[MenuItem | Submenu | None]] = {
    "&File": [
        MenuItem("new", "&New database…", "Ctrl+N"),
        MenuItem("open_file", "&Open database…", "Ctrl+O"),
        MenuItem("connect_server", "&Connect to a server…"),
        Submenu.RECENT,
        MenuItem("demo", "Look at the &demo"),
        None,
        MenuItem("import_log", "&Import a log…", "Ctrl+I", PLANNER),
        MenuItem("import_register", "Import a register of &lines…", "", PLANNER),
        MenuItem("import_network", "Import the sections of a net&work…", "", PLANNER),
        MenuItem("import_zones", "Import a list of &zones…", "", PLANNER),
        MenuItem("import_routes", "Import ro&utes for the map…", "", PLANNER),
        MenuItem("import_actions", "Import a list of &actions…", "", PLANNER),
        MenuItem("export", "&Export the log…", "Ctrl+E", VIEWER),
        None,
        MenuItem("back_up", "&Back up…", "", VIEWER),
        MenuItem("restore", "Res&tore…"),
        None,
        MenuItem("print_page", "&Print…", "Ctrl+P", VIEWER),
        MenuItem("yearly_report", "&Yearly report…", "", VIEWER),
        MenuItem("settings", "&Settings…", "Ctrl+,", PLANNER),
        None,
        MenuItem("close", "&Quit", "Ctrl+Q"),
    ],
    "&Edit": [
        MenuItem("undo", "&Undo", "Ctrl+Z", DISPATCHER),
        MenuItem("redo", "&Redo", "Ctrl+Shift+Z; Ctrl+Y", DISPATCHER),
        MenuItem("changes", "Recent &changes…", "", VIEWER),
        None,
        MenuItem("paste", "&Paste rows from a spreadsheet…", "Ctrl+Shift+V", PLANNER),
        MenuItem("find", "&Find a line", "Ctrl+F", VIEWER),
    ],
    "&Log": [
        MenuItem("log", "&Unplanned interruption…", "Ctrl+L", DISPATCHER),
        MenuItem("log_planned", "&Planned interruption…", "Ctrl+Shift+L", DISPATCHER),
        MenuItem("log_reclose", "Trip that &reclosed", RECLOSE_KEY, DISPATCHER),
        MenuItem("supply_back", "Supply is &back…", "Ctrl+K", DISPATCHER),
        None,
        MenuItem("check_log", "&Check the log…", "", VIEWER),
        MenuItem("handover", "Shift &handover…", "Ctrl+Shift+P", VIEWER),
    ],
    "&Work": [
        MenuItem("add_job", "&Add a job…", "Ctrl+J", DISPATCHER),
        MenuItem("raise_job", "&Raise a job from the trip…", "Ctrl+Shift+J", DISPATCHER),
        None,
        MenuItem("edit_job", "&Edit the job…", "Ctrl+Shift+E", DISPATCHER),
        MenuItem("move_job", "&Move the job…", "Ctrl+M", DISPATCHER),
        MenuItem("begin_job", "&Begin the job…", "Ctrl+B", DISPATCHER),
        MenuItem("complete_job", "&Complete the job…", "Ctrl+D", DISPATCHER),
        MenuItem("complete_from_file", "Complete jobs from a &spreadsheet…", "", DISPATCHER),
        MenuItem("drop_job", "&Drop the job", "", DISPATCHER),
    ],
    "Flee&t": [
        MenuItem("add_line", "&Add line…", "Ctrl+Shift+N", DISPATCHER),
        MenuItem("rename_line", "Re&name line…", "", PLANNER),
        MenuItem("merge_line", "&Merge line…", "", PLANNER),
        MenuItem("retire_line", "&Retire line…", "", PLANNER),
        MenuItem("delete_line", "&Delete line", "", PLANNER),
        None,
        MenuItem("costs", "&Costs…", "", VIEWER),
        MenuItem("causes", "Ca&uses…", "", VIEWER),
        MenuItem("actions", "Act&ions…", "", VIEWER),
    ],
    "&View": [
        *(
            MenuItem(page.command, page.value, f"Ctrl+{n}", VIEWER)
            for n, page in enumerate(PageId, 1)
        ),
        None,
        MenuItem("why_it_fails", "W&hy the line fails", "", VIEWER),
        MenuItem("zones", "The line's &zones", "", VIEWER),
        MenuItem("network", "The &network", "", VIEWER),
        MenuItem("histograms", "H&istograms", "", VIEWER),
        MenuItem("reliability_curves", "Reliability &curves", "", VIEWER),
        MenuItem("maintenance_estimation", "&Maintenance estimation", "", VIEWER),
        MenuItem("fleet_plan", "The &fleet's plan", "", VIEWER),
        MenuItem("saved_plans", "&Saved plans", "", VIEWER),
        None,
        MenuItem("all_lines", "&All lines", "Ctrl+0", VIEWER),
        MenuItem("refresh", "&Refresh", "F5", VIEWER),
        Submenu.THEME,
    ],
    "&Help": [MenuItem("help", "&Manual", "F1"), MenuItem("about", "&About Lineward")],
}
