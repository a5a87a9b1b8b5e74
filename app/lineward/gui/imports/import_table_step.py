"""The import wizard's first step: which sheets to take, and how to read their cells."""

from collections.abc import Sequence
from dataclasses import replace

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QListWidget, QListWidgetItem

from lineward.exchange.files.sheets import Sheet
from lineward.exchange.layout.table_layout import Layout
from lineward.exchange.layout.tables import EVERY_SHEET
from lineward.exchange.options import LOG, NETWORK, REGISTER, ROUTES, ZONES, ImportOptions
from lineward.exchange.values.date_order import ORDER_NAMES
from lineward.exchange.values.meanings import HOURS_MINUTES
from lineward.gui.imports.import_steps import WizardStep
from lineward.gui.widgets.basics import STRETCH, column, delayed, row
from lineward.gui.widgets.form import Form
from lineward.support.errors import InputError
from lineward.support.fields import Field
from lineward.support.text.durations import UNIT_MINUTES

_FIND = ("", "Automatic")
_SOME = "?"
"""The choice that shows the list of sheets to tick. No sheet can have this name."""
_LIST_ROWS = 5
_ONLY_OF_ROUTES = ("swap_axes", "known_lines_only")
_ONLY_OF_TABLES = ("header_row", "records_from", "date_order", "decimal", "duration_unit", "kind")


def _choice(key: str, name: str, *choices: tuple[str, str]) -> Field:
    return Field(key, name, kind="choice", choices=choices, default="")


def _forms() -> list[Form]:
    return [
        Form(
            (
                _choice(
                    "target",
                    "The file holds",
                    (LOG, "Interruptions"),
                    (REGISTER, "A register of lines"),
                    (NETWORK, "Sections of a network"),
                    (ZONES, "A list of zones"),
                    (ROUTES, "Routes of lines"),
                ),
                _choice("sheet", "Sheet", _FIND),
                Field("header_row", "Header is on row", kind="whole", low=1, high=10_000),
                Field("encoding", "Encoding", kind="text"),
                Field(
                    "records_from",
                    "The log is complete from",
                    kind="date",
                    hint="Its first unplanned record",
                ),
                Field("projection", "Projection", kind="text"),
            )
        ),
        Form(
            (
                _choice(
                    "date_order",
                    "Dates",
                    _FIND,
                    *((k, v.capitalize()) for k, v in ORDER_NAMES.items()),
                ),
                _choice("decimal", "Decimal mark", _FIND, (".", "Point"), (",", "Comma")),
                _choice(
                    "duration_unit",
                    "Durations are in",
                    _FIND,
                    *((u, u.capitalize()) for u in UNIT_MINUTES),
                    (HOURS_MINUTES, "Hours.minutes"),
                ),
                _choice(
                    "kind", "Rows that give no kind are", ("", "Unplanned"), ("planned", "Planned")
                ),
                Field(
                    "line_name", "All rows are on the line", kind="text", hint="As a column says"
                ),
                Field(
                    "line_from_source", "Each sheet or file is named after its line", kind="flag"
                ),
                _choice("swap_axes", "Axes", _FIND, ("no", "As they are"), ("yes", "Swapped")),
                Field("known_lines_only", "Leave out lines that the register lacks", kind="flag"),
            )
        ),
    ]


class TableStep(WizardStep):
    def __init__(self) -> None:
        super().__init__()
        self.forms = _forms()
        self.ticks = QListWidget()
        self.ticks.setAccessibleName("Sheets to take")
        self.ticks.setMaximumHeight((_LIST_ROWS + 2) * self.fontMetrics().height())
        self.forms[0].rows.insertRow(2, "", self.ticks)
        self.forms[0].rows.setRowVisible(self.ticks, False)
        self._options = ImportOptions()
        self.pause = delayed(self, self._changed, 400)
        for form in self.forms:
            form.edited.connect(self.pause.start)
        self.ticks.itemChanged.connect(lambda _: self.pause.start())
        sides = row(*(column(form, STRETCH) for form in self.forms), on=self, margin=8)
        sides.setSpacing(24)
        sides.setStretch(0, 3)
        sides.setStretch(1, 2)

    def show_state(
        self, options: ImportOptions, sheets: Sequence[Sheet], layout: Layout | None
    ) -> None:
        self._options, editors = options, self.forms[0].editors
        noun = self._show_fields(options.target)
        names = list(dict.fromkeys(sheet.name for sheet in sheets if not sheet.separator))
        one = layout and len({sheet.file for sheet in sheets}) == 1
        unsaid = not (options.sheet or options.sheets)
        choices = [("", f"{layout.sheet.name} (found)") if layout and one and unsaid else _FIND]
        if len(names) > 1:
            choices += [(EVERY_SHEET, f"All {noun}s"), (_SOME, f"Some {noun}s…")]
        choices += [(name, name) for name in names]
        editors["sheet"].set_items(choices)
        fields = self.forms[0].fields
        fields["sheet"] = replace(fields["sheet"], choices=tuple(choices))
        editors["header_row"].setPlaceholderText(
            f"{layout.header.row} (found)" if layout else _FIND[1]
        )
        encoding = layout.sheet.encoding if layout else ""
        editors["encoding"].setPlaceholderText(f"{encoding} (found)" if encoding else _FIND[1])
        if not self.pause.isActive():
            for form in self.forms:
                form.set_values(vars(options) | ({"sheet": _SOME} if options.sheets else {}))
            self._show_ticks(names, options.sheets)

    def _show_fields(self, target: str) -> str:
        """Show the fields that apply, and return what a part of such a file is called."""
        are_routes, first = target == ROUTES, self.forms[0]
        for form in self.forms:
            for key in form.fields.keys() & {*_ONLY_OF_ROUTES, *_ONLY_OF_TABLES}:
                form.set_shown(key, are_routes == (key in _ONLY_OF_ROUTES))
        first.set_shown("projection", target in (LOG, ROUTES))
        unsaid = "As the file states" if are_routes else "Degrees"
        first.editors["projection"].setPlaceholderText(f"{unsaid}, or a code such as EPSG:3844")
        first.rename("sheet", "Layer" if are_routes else "Sheet")
        return "layer" if are_routes else "sheet"

    def _show_ticks(self, names: Sequence[str], ticked: Sequence[str]) -> None:
        """Tick the names. The list is rebuilt only when they change, so that the focus stays."""
        self.ticks.blockSignals(True)
        if [item.text() for item in self._items()] != names:
            self.ticks.clear()
            self.ticks.addItems(names)
        for item in self._items():
            on = not ticked or item.text() in ticked
            item.setCheckState(Qt.CheckState.Checked if on else Qt.CheckState.Unchecked)
        self.ticks.blockSignals(False)
        self.forms[0].rows.setRowVisible(self.ticks, bool(ticked))

    def _items(self) -> list[QListWidgetItem]:
        return [self.ticks.item(place) for place in range(self.ticks.count())]

    def _changed(self) -> None:
        self.forms[0].show_error(None)
        try:
            values = self.forms[0].values() | self.forms[1].values() | {"sheets": ()}
            if values["target"] != ROUTES:
                values |= {"known_lines_only": False}
            if values["sheet"] == _SOME:
                ticked = (
                    i.text() for i in self._items() if i.checkState() == Qt.CheckState.Checked
                )
                values |= {"sheet": "", "sheets": tuple(ticked)}
                if not values["sheets"]:
                    raise InputError("Tick at least one sheet.", "sheet")
        except InputError as error:
            self.forms[0].show_error(error)
        else:
            self.chosen.emit(
                {
                    key: value
                    for key, value in values.items()
                    if value != getattr(self._options, key)
                }
            )
