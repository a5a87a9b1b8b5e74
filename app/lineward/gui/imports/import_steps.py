"""The steps of the import wizard. Each shows the present choices, and signals a change to them."""

from collections.abc import Callable, Sequence
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QGridLayout, QLayout, QWidget

from lineward.exchange.layout.table_layout import Layout
from lineward.exchange.layout.void_rows import DROP, KEEP
from lineward.exchange.options import FIELD_LABELS, ImportOptions
from lineward.exchange.rows.reader import Reading
from lineward.exchange.rows.titles import title_kind
from lineward.exchange.values.cells import text_of
from lineward.exchange.values.joins import JOINER
from lineward.exchange.values.meanings import kind_meant
from lineward.gui.session import Session
from lineward.gui.widgets.basics import (
    STRETCH,
    DropDown,
    check_box,
    column,
    delayed,
    label,
    panel,
    row,
)
from lineward.gui.widgets.form import Form
from lineward.gui.widgets.line_edit import line_edit, offer_words
from lineward.services.imports.importing import similar_names
from lineward.support.fields import Field
from lineward.support.text import formats
from lineward.support.text.names import name_key
from lineward.support.text.vocabulary import starts_preventable

_KINDS = (("forced", "Unplanned"), ("planned", "Planned"))
_CAUSES = (
    ("preventable", "A renewal prevents it"),
    ("external", "A renewal does not"),
    ("renewal", "Planned work that renews"),
)
_VOID_ROWS = (("", "Ask"), (DROP, "Leave out"), (KEEP, "Keep"))
_MOST_WORDS = 60


def _kind_of_title(title: str) -> str:
    return "planned" if title_kind(title) == "planned" else "forced"


class WizardStep(QWidget):
    chosen = Signal(object)


class ColumnsStep(WizardStep):
    def __init__(self) -> None:
        super().__init__()
        self.choices: dict[str, DropDown] = {}
        self._cells: dict[str, QWidget] = {}
        self._layout: Layout | None = None
        grid = QGridLayout()
        grid.setHorizontalSpacing(10)
        every = {field: name for names in FIELD_LABELS.values() for field, name in names.items()}
        for field, name in every.items():
            choice = self.choices[field] = DropDown(f"Column for {name}", width=14)
            choice.activated.connect(
                lambda _, field=field: self.chosen.emit(
                    {f"columns.{field}": self.choices[field].value}
                )
            )
            caption = label(name)
            caption.setFixedWidth(self.fontMetrics().horizontalAdvance("Longitude or easting  "))
            self._cells[field] = QWidget(self)
            row(caption, choice, on=self._cells[field])
        self._grid = grid
        self.left_out = label(style="note")
        self.filter_column, self.filter_value = (
            DropDown("Row filter column", width=16),
            line_edit("Row filter value"),
        )
        self.pause = delayed(self, self._filtered, 400)
        self.filter_column.activated.connect(self._filtered)
        self.filter_value.textEdited.connect(self.pause.start)
        self.line_prefix = DropDown("Column before the line's name", width=16)
        self.line_prefix.activated.connect(self._prefixed)
        self.void_rows = DropDown("Cancelled rows", _VOID_ROWS, 12)
        self.void_rows.activated.connect(
            lambda: self.chosen.emit({"void_rows": self.void_rows.value})
        )
        more = row(
            "Put before the line's name",
            self.line_prefix,
            "Cancelled rows",
            self.void_rows,
            STRETCH,
        )
        where = row("Take only rows where", self.filter_column, "is", self.filter_value, STRETCH)
        column(grid, self.left_out, where, more, STRETCH, on=self, margin=8)

    def show_state(self, options: ImportOptions, layout: Layout | None) -> None:
        self._layout = layout
        names = [(name, name) for name in layout.header.names] if layout else []
        joined = [(name, name) for name in layout.joined_names] if layout else []
        line = layout.mapping.get("line") if layout else None
        sources = layout.sources(line) if layout and line is not None else ()
        self.line_prefix.set_items([("", "(nothing)"), *names])
        self.line_prefix.value = names[sources[0]][0] if len(sources) > 1 else ""
        self.line_prefix.setEnabled(bool(sources))
        self.void_rows.value = options.void_rows
        for cell in self._cells.values():
            self._grid.removeWidget(cell)
            cell.hide()
        for index, field in enumerate(FIELD_LABELS[options.target]):
            self._grid.addWidget(self._cells[field], index // 3, index % 3)
            self._cells[field].show()
            self.choices[field].set_items([("", "(none)"), *names, *joined])
            self.choices[field].value = layout.columns.get(field, "") if layout else ""
        self.left_out.setText(
            f"Left out: {', '.join(layout.left_out) or 'no column'}." if layout else ""
        )
        self.filter_column.set_items([("", "(every row)"), *names])
        if options.where and not self.pause.isActive():
            self.filter_column.value = options.where[0][0]
            if not self.filter_value.hasFocus():
                self.filter_value.setText(options.where[0][1])

    def _prefixed(self) -> None:
        """Put a column such as the district before the line's, to tell namesakes apart."""
        assert self._layout is not None
        own = self._layout.names[self._layout.sources(self._layout.mapping["line"])[-1]]
        prefix = self.line_prefix.value
        self.chosen.emit({"columns.line": f"{prefix}{JOINER}{own}" if prefix else own})

    def _filtered(self) -> None:
        name, value = self.filter_column.value, self.filter_value.text()
        if name and self._layout and not value:
            index = self._layout.header.names.index(name)
            offer_words(
                self.filter_value,
                sorted({text_of(r[index]) for r in self._layout.sample if index < len(r)}),
            )
        self.chosen.emit({"where": [(name, value)] if name and value.strip() else ()})


class MeaningsStep(WizardStep):
    """What each kind and cause in the file means, and which line names are one line."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session = session
        self.editors: dict[str, Any] = {}
        self._layout = column(panel(), STRETCH, on=self, margin=8)

    def show_state(self, options: ImportOptions, reading: Reading | None) -> None:
        """Rebuild the lists, but only when the file's words change, so that the focus stays."""
        words = reading.words if reading else {}
        if words == getattr(self, "_words", None):
            return
        self._words, self.editors = words, {}
        header = reading.layout.columns.get("kind", "") if reading else ""
        known = {name_key(c.name): c.preventable for c in self.session.register.causes}
        parts: list[QLayout] = []
        if kinds := words.get("kind"):
            choices = (("", "Not known"), *_KINDS, ("renewal", "Planned, and a renewal"))
            parts.append(
                self._meanings(
                    "Kinds",
                    "kinds",
                    kinds,
                    choices,
                    lambda w: (
                        options.kinds.get(name_key(w))
                        or (kind_meant(w, header) if header else options.kind or _kind_of_title(w))
                    ),
                )
            )
        if causes := words.get("cause"):

            def meaning(word: str) -> str:
                preventable = known.get(name_key(word), starts_preventable(word))
                return options.causes.get(name_key(word)) or (
                    "preventable" if preventable else "external"
                )

            parts.append(self._meanings("Causes", "causes", causes, _CAUSES, meaning))
        if similar := similar_names(
            words.get("line", ()), [line.name for line in self.session.lines]
        ):
            parts.append(self._merges(similar, options))
        content = QWidget()
        row(
            *parts
            or [
                column(
                    label(
                        "This file has no kinds, causes or near-identical line names to review.",
                        "note",
                    )
                )
            ],
            on=content,
        ).setSpacing(20)
        item = self._layout.takeAt(0)
        if item and (old := item.widget()):
            old.deleteLater()
        self._layout.insertWidget(0, content)

    def _meanings(
        self,
        title: str,
        option: str,
        counts: dict[str, int],
        choices: Sequence[tuple[str, str]],
        meant: Callable[[str], str | None],
    ) -> QLayout:
        form = Form()
        for word, count in list(counts.items())[:_MOST_WORDS]:
            key, choice = f"{option}.{name_key(word)}", DropDown(word, choices, 18)
            choice.value = meant(word) or ""
            choice.activated.connect(
                lambda _, key=key, choice=choice: self.chosen.emit({key: choice.value})
            )
            form.add(Field(key, word[:32], formats.number(count)), choice)
            self.editors[key] = choice
        more = []
        if (rarer := len(counts) - _MOST_WORDS) > 0:
            more.append(
                label(f"{rarer} rarer ones can be set later, under Fleet > Causes.", "note")
            )
        return column(label(title, "heading"), form, *more, STRETCH)

    def _merges(self, similar: dict[str, str], options: ImportOptions) -> QLayout:
        every = check_box(f"Merge all {len(similar)}", options.merge_similar)
        every.clicked.connect(lambda on: self.chosen.emit({"merge_similar": on}))
        self.editors["merge_similar"], boxes = every, []
        for name, twin in list(similar.items())[:_MOST_WORDS]:
            key = f"line_names.{name_key(name)}"
            box = check_box(
                f"{name[:40]} → {twin[:40]}", bool(options.line_names.get(name_key(name)))
            )
            box.clicked.connect(lambda on, key=key, twin=twin: self.chosen.emit({key: twin * on}))
            every.toggled.connect(box.setDisabled)
            self.editors[key] = box
            boxes.append(box)
        return column(label("Near-identical line names", "heading"), every, *boxes, STRETCH)
