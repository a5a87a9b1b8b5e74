"""The menus: each item's command, text and key, and the role that it needs."""

from enum import Enum
from typing import NamedTuple

from lineward.domain.roles import DISPATCHER, PLANNER, VIEWER
from lineward.gui.navigation import PageId

RECLOSE_KEY = "F8"


class Item(NamedTuple):
    """With no `role`, the item belongs to the window and needs no open database."""

    command: str
    text: str
    key: str = ""
    role: str = ""


class Submenu(Enum):
    """The menus that the window fills itself."""

    RECENT = "Open &recent"
    THEME = "&Theme"


MENUS: dict[str, list[Item | Submenu | None]] = {
    "&File": [
        Item("new", "&New database…", "Ctrl+N"),
        Item("open_file", "&Open database…", "Ctrl+O"),
        Item("connect_server", "&Connect to a server…"),
        Submenu.RECENT,
        Item("demo", "Look at the &demo"),
        None,
        Item("import_log", "&Import a log…", "Ctrl+I", PLANNER),
        Item("import_register", "Import a register of &lines…", "", PLANNER),
        Item("import_actions", "Import a list of &actions…", "", PLANNER),
        Item("export", "&Export the log…", "Ctrl+E", VIEWER),
        None,
        Item("back_up", "&Back up…", "", VIEWER),
        Item("restore", "Res&tore…"),
        None,
        Item("print_page", "&Print…", "Ctrl+P", VIEWER),
        Item("yearly_report", "&Yearly report…", "", VIEWER),
        Item("settings", "&Settings…", "Ctrl+,", PLANNER),
        None,
        Item("close", "&Quit", "Ctrl+Q"),
    ],
    "&Edit": [
        Item("undo", "&Undo", "Ctrl+Z", DISPATCHER),
        Item("redo", "&Redo", "Ctrl+Shift+Z; Ctrl+Y", DISPATCHER),
        Item("changes", "Recent &changes…", "", VIEWER),
        None,
        Item("paste", "&Paste rows from a spreadsheet…", "Ctrl+Shift+V", PLANNER),
        Item("find", "&Find a line", "Ctrl+F", VIEWER),
    ],
    "&Log": [
        Item("log", "&Unplanned interruption…", "Ctrl+L", DISPATCHER),
        Item("log_planned", "&Planned interruption…", "Ctrl+Shift+L", DISPATCHER),
        Item("log_reclose", "Trip that &reclosed", RECLOSE_KEY, DISPATCHER),
        Item("supply_back", "Supply is &back…", "Ctrl+K", DISPATCHER),
        None,
        Item("check_log", "&Check the log…", "", VIEWER),
        Item("handover", "Shift &handover…", "Ctrl+Shift+P", VIEWER),
    ],
    "&Work": [
        Item("add_job", "&Add a job…", "Ctrl+J", DISPATCHER),
        Item("raise_job", "&Raise a job from the trip…", "Ctrl+Shift+J", DISPATCHER),
        None,
        Item("edit_job", "&Edit the job…", "Ctrl+Shift+E", DISPATCHER),
        Item("move_job", "&Move the job…", "Ctrl+M", DISPATCHER),
        Item("begin_job", "&Begin the job…", "Ctrl+B", DISPATCHER),
        Item("complete_job", "&Complete the job…", "Ctrl+D", DISPATCHER),
        Item("drop_job", "&Drop the job", "", DISPATCHER),
    ],
    "Flee&t": [
        Item("add_line", "&Add line…", "Ctrl+Shift+N", DISPATCHER),
        Item("rename_line", "Re&name line…", "", PLANNER),
        Item("merge_line", "&Merge line…", "", PLANNER),
        Item("retire_line", "&Retire line…", "", PLANNER),
        Item("delete_line", "&Delete line", "", PLANNER),
        None,
        Item("costs", "&Costs…", "", VIEWER),
        Item("causes", "Ca&uses…", "", VIEWER),
        Item("actions", "Act&ions…", "", VIEWER),
    ],
    "&View": [
        *(Item(page.command, page.value, f"Ctrl+{n}", VIEWER) for n, page in enumerate(PageId, 1)),
        None,
        Item("why_it_fails", "W&hy the line fails", "", VIEWER),
        Item("histograms", "H&istograms", "", VIEWER),
        Item("reliability_curves", "Reliability &curves", "", VIEWER),
        Item("maintenance_estimation", "&Maintenance estimation", "", VIEWER),
        Item("fleet_plan", "The &fleet's plan", "", VIEWER),
        Item("saved_plans", "&Saved plans", "", VIEWER),
        None,
        Item("all_lines", "&All lines", "Ctrl+0", VIEWER),
        Item("refresh", "&Refresh", "F5", VIEWER),
        Submenu.THEME,
    ],
    "&Help": [Item("help", "&Manual", "F1"), Item("about", "&About Lineward")],
}
