"""The table of a line's sections, which is edited in place."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QWidget

from lineward.domain.register.network import BREAKER, SECTION_FIELDS, TIE, Section
from lineward.domain.roles import PLANNER
from lineward.exchange.options import NETWORK
from lineward.gui.dialogs.base import RecordDialog
from lineward.gui.pages.base import Page
from lineward.gui.session import Session
from lineward.gui.tasks import QUICK, ignore
from lineward.gui.widgets import files
from lineward.gui.widgets.basics import Notice, ask, button, column, label
from lineward.gui.widgets.cards import titled_card
from lineward.gui.widgets.line_edit import offer_words
from lineward.gui.widgets.table import TableView
from lineward.services.network import exporting, sections
from lineward.support.document import Document, Table
from lineward.support.errors import Progress
from lineward.support.text.formats import count
from lineward.support.text.names import name_key
from lineward.views.lines.sections import sections_document

_OF_A_TIE = ("name", "from_node", "to_node", "length_km", "proposed")
_SECTION_INTRO = "Its device stands at the first node, and its customers hang at the second."
_TIE_INTRO = "A tie is open. It joins a node of this line to a node of this line or of another."


def section_dialog(
    parent: QWidget, session: Session, section: Section, above: int = 0
) -> RecordDialog:
    """Make the form of a section or a tie. `above` is the id of one that a new section feeds."""
    is_tie, workspace = section.device == TIE, session.workspace
    is_new_tie = is_tie and not section.id
    fields = [
        spec
        for spec in SECTION_FIELDS
        if (spec.key in _OF_A_TIE if is_new_tie else is_tie or spec.key != "proposed")
    ]
    dialog = RecordDialog(
        parent,
        session,
        section,
        "tie" if is_tie else "section",
        fields,
        store=partial(sections.save_section, above=above),
        intro=_TIE_INTRO if is_tie else _SECTION_INTRO,
    )

    def read_nodes(progress: Progress) -> list[str]:
        network = sections.load_network(workspace)
        return sorted({*network.from_node, *network.to_node}) if network else []

    def offer_nodes(nodes: list[str]) -> None:
        for end in ("from_node", "to_node") if is_tie else ("from_node",):
            offer_words(dialog.form.editors[end], nodes)

    session.runner.start(dialog, read_nodes, offer_nodes, ignore, QUICK)
    return dialog


def first_section(line_id: int) -> Section:
    return Section(line_id=line_id, name="", from_node="", to_node="", device=BREAKER)


def export_table(parent: QWidget, session: Session, target: str, noun: str) -> None:
    """Write the chosen line's sections or listed zones, as a file that imports again."""
    workspace, selection = session.workspace, session.selection
    if path := files.to_save(parent, f"Export the {noun}s", f"{noun}s", files.TABLES):
        session.runner.start(
            parent,
            lambda _: exporting.export(workspace, path, target, selection),
            lambda written: session.said.emit(f"Wrote {count(written, noun)} to {path}"),
            session.refuse,
        )


class SectionsPage(Page):
    topic = "networks#sections"

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.answer, self.notice = label(style="answer"), Notice()
        self.table = TableView("Sections")
        steps: dict[str, tuple[str, Callable[[], object]]] = {
            "Add…": ("Add a section, after the selected one", self._add),
            "Insert…": ("Insert a section, before the selected one", self._insert),
            "Edit…": ("Edit the section", self._edit_selected),
            "Delete": ("Delete the selected sections", self._delete),
            "Propose a tie…": ("Propose a tie, from the end of the selected section", self._tie),
            "Import…": ("Import a network", partial(self.command.emit, "import_network")),
        }
        buttons = []
        for text, (meaning, action) in steps.items() if session.may(PLANNER) else ():
            buttons.append(button(text, action, "link"))
            buttons[-1].setToolTip(meaning)
        if session.may(PLANNER):
            self.table.opened.connect(self._edit)
            self.table.offer("Delete", self._delete, QKeySequence.StandardKey.Delete)
        export = button("Export…", partial(export_table, self, session, NETWORK, "section"), "link")
        card = titled_card("Sections", [self.table], *buttons, export)
        column(self.answer, self.notice, card, on=self).setStretch(2, 1)

    def refresh(self) -> None:
        workspace, line, self.document = self.session.workspace, self.session.line, None
        if line:
            self.session.runner.start(
                self,
                lambda _: sections_document(line, sections.sections_of(workspace, line.id)),
                self._show,
                self.notice.say,
                QUICK,
                "result",
            )

    def _show(self, document: Document) -> None:
        self.document = document
        for block in document.blocks:
            if isinstance(block, Table):
                self.table.show_table(block)
            else:
                self.answer.setText(getattr(block, "text", ""))
        self.notice.say()

    def _selected(self) -> list[Section]:
        chosen = self.table.selected_keys()
        self.notice.say("" if chosen else "Select a row first.")
        return chosen

    def _edit(self, section: Section, above: int = 0) -> None:
        section_dialog(self, self.session, section, above).open()

    def _following(self) -> Section:
        """Return a blank section that begins where the selected one, or else the last, ends."""
        blank = first_section(self.session.line_id or 0)
        radial = [one for one in self.table.table.keys if one.device != TIE]
        before = self.table.selected_keys() or radial[-1:]
        return replace(blank, from_node=before[0].to_node, device="") if before else blank

    def _add(self) -> None:
        self._edit(self._following())

    def _tie(self) -> None:
        self._edit(replace(self._following(), device=TIE, proposed=True))

    def _insert(self) -> None:
        for lower in self._selected()[:1]:
            self._edit(replace(self._following(), from_node=lower.from_node), lower.id)

    def _edit_selected(self) -> None:
        for section in self._selected()[:1]:
            self._edit(section)

    def _delete(self) -> None:
        chosen = self._selected()
        ends, ids = {name_key(s.to_node) for s in chosen if s.device != TIE}, {s.id for s in chosen}

        def delete(with_those_below: bool) -> None:
            self.session.write(
                self,
                lambda workspace, _: sections.delete_sections(
                    workspace, chosen, with_those_below=with_those_below
                ),
                failed=self.notice.say,
            )

        if any(name_key(s.from_node) in ends and s.id not in ids for s in self.table.table.keys):
            answers = {
                "Join them to the node above": partial(delete, False),
                "Delete them too": partial(delete, True),
                "Cancel": None,
            }
            ask(self, "Other sections are fed through what you are deleting.", answers)
        elif chosen:
            delete(False)
