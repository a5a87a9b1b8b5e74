"""A line's diagram, on which devices are tried before they are saved."""

from datetime import date
from functools import partial

from PySide6.QtWidgets import QGridLayout, QPushButton, QSizePolicy, QWidget

from lineward.analysis.network.tree import Change
from lineward.domain.register.network import (
    DEVICE_NAMES,
    FUSE,
    RECLOSER,
    REMOTE_SWITCH,
    SWITCH,
    TIE,
)
from lineward.domain.roles import PLANNER
from lineward.gui.lines.no_network import NoNetwork
from lineward.gui.pages.base import Page, Printable
from lineward.gui.session import Session
from lineward.gui.tasks import QUICK
from lineward.gui.widgets.basics import (
    GAP,
    STRETCH,
    DropDown,
    ask,
    button,
    column,
    label,
    panel,
    row,
    side_panel,
)
from lineward.gui.widgets.diagram import DiagramView
from lineward.gui.widgets.document import HeadView
from lineward.gui.widgets.line_edit import line_edit, offer_words
from lineward.services.network import sections, trials
from lineward.support.errors import LinewardError, Progress
from lineward.support.text.names import name_key
from lineward.views.network import diagram_trials as words

_TRIES = {
    RECLOSER: (DEVICE_NAMES[RECLOSER], "R"),
    FUSE: (DEVICE_NAMES[FUSE], "F"),
    SWITCH: (DEVICE_NAMES[SWITCH], "S"),
    REMOTE_SWITCH: (DEVICE_NAMES[REMOTE_SWITCH], "M"),
    TIE: ("Build the tie", "T"),
    "": ("No device", "Del"),
}
"""By device, the words of the button that tries it, and its key on the diagram."""
_HINT = "Pick a section on the diagram, with a click or the arrow keys."

_WHEN = (
    "Has the line just been changed, or does this correct the network? A change lowers what the "
    "line can expect from today. A correction does not, since the log already shows its effect."
)


class DiagramPage(Page):
    """Each line keeps its trials, as devices by the ids of sections, until they are cleared."""

    topic = "networks#the-diagram"

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.shown: words.TrialView | None = None
        self._line: trials.LineNetwork | None = None
        self._trials: dict[int, dict[int, str]] = {}
        self._picked_id, self._basis = 0, trials.OWN_RATES
        self.head, self.view = HeadView("The network's answer"), DiagramView()
        self.view.describe = lambda key: words.pointed_at(self.shown, key) if self.shown else ""
        self.view.picked.connect(self._picked)
        self.empty, self.body = NoNetwork(session), QWidget()
        row(self.view, self._side(), on=self.body).setSpacing(GAP)
        column(self.head, self.empty, self.body, STRETCH, on=self).setStretch(2, 1000)
        self.empty.hide()
        self.body.hide()

    def _side(self) -> QWidget:
        self.find_box = line_edit("Section", "Find a section by name", search=True)
        self.find_box.returnPressed.connect(self._find)
        self.hint, self.names, self.values = label(_HINT, "note"), label(style="note"), label()
        self.values.setWordWrap(False)
        self.values.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.names.setWordWrap(False)
        facts = row(self.names, self.values)
        facts.setStretch(1, 1)
        grid, self.tries = QGridLayout(), dict[str, QPushButton]()
        for index, (device, (text, key)) in enumerate(_TRIES.items()):
            made = self.tries[device] = button(text, partial(self._try, device))
            made.setCheckable(True)
            made.setToolTip(f"Try it here, or take the trial back ({key} on the diagram)")
            grid.addWidget(made, *divmod(index, 2))
            self.view.offer(text, made.click, key)
        self.best = button("Best site", self._go_to_best, "link")
        self.best.setToolTip("Go to the best site for a recloser (B on the diagram)")
        self.view.offer("Go to the best site for a recloser", self.best.click, "B")
        self.save = button("Save to the network", self._save, "main")
        self.clear = button("Clear", self._clear)
        self.clear.setAccessibleName("Clear the trials")
        self.view.offer("Clear the trials", self.clear.click, "Esc")
        self.listed = label(tone="info")
        self.rates = DropDown("Rates", width=16)
        self.rates.activated.connect(self._choose_rates)
        self._rating = panel(row("Rates", self.rates, STRETCH))
        return side_panel(
            row(self.find_box, self.best),
            label("Try at the section's head", "heading"),
            grid,
            self.hint,
            facts,
            self.listed,
            row(self.save, self.clear),
            self._rating,
            label(words.NOT_CHECKED, "note"),
        )

    def refresh(self) -> None:
        workspace, line_id = self.session.workspace, self.session.line_id
        if line_id is None:
            return
        if self._line and self._line.line_id != line_id:
            self._loaded(None, is_known=False)
        basis = self._basis
        self.begin(self.head)
        self.session.runner.start(
            self,
            lambda progress: trials.line_network(workspace, line_id, basis, progress),
            self._loaded,
            self._failed,
            purpose="result",
        )

    def _choose_rates(self) -> None:
        self._basis = self.rates.value
        self.outdate()

    def _failed(self, error: LinewardError) -> None:
        self._loaded(None, is_known=False)
        self.refuse(self.head, error)

    def _loaded(self, line: trials.LineNetwork | None, is_known: bool = True) -> None:
        self._line = line
        self.empty.setVisible(line is None and is_known)
        if line is None:
            self.session.runner.drop(self, "trial")
            self.shown = None
            self.body.hide()
            self.present(self.head, [])
            return
        self.rates.set_items((basis, words.BASIS_NAMES[basis]) for basis in line.bases)
        self.rates.value = line.basis
        self._rating.setVisible(len(line.bases) > 1)
        offer_words(self.find_box, [line.network.name[one] for one in line.layout.section])
        self._work_out()

    def _devices(self) -> dict[int, str]:
        return self._trials.setdefault(self._line.line_id if self._line else 0, {})

    def _work_out(self) -> None:
        if (line := self._line) is None:
            return
        devices = dict(self._devices())

        def work(progress: Progress) -> words.TrialView:
            return words.trial_view(line, trials.try_devices(line, devices))

        self.session.runner.start(self, work, self._show, self._failed, QUICK, "trial")

    def _show(self, shown: words.TrialView) -> None:
        self.shown, network, changes = shown, shown.line.network, shown.trial.changes
        self._trials[shown.line.line_id] = {int(network.section_id[s]): d for s, d in changes}
        self.present(self.head, shown.head)
        self.view.show_diagram(shown.diagram)
        self.body.show()
        self.listed.setText("\n".join(words.change_words(network, one) for one in changes))
        for widget in (self.listed, self.clear):
            widget.setVisible(bool(changes))
        self.save.setVisible(bool(changes) and self.session.may(PLANNER))
        self.best.setEnabled(bool(shown.line.basis) and shown.trial.after.best_site is not None)
        drawn = shown.line.layout.section
        if again := drawn[network.section_id[drawn] == self._picked_id].tolist():
            self.view.pick_key(again[0])
        else:
            self.view.piece = -1
            self._picked(None)

    def _picked(self, section: int | None) -> None:
        shown, facts, takes = self.shown, list[tuple[str, str]](), set[str]()
        self._picked_id, name = 0, ""
        if shown and section is not None:
            network, facts = shown.line.network, words.section_facts(shown, section)
            self._picked_id, name = int(network.section_id[section]), network.name[section]
            takes = {one for one in _TRIES if trials.can_take(network, Change(section, one))}
        self.find_box.setText(name)
        self.hint.setText(_HINT)
        self.hint.setVisible(not facts)
        for place, made in enumerate((self.names, self.values)):
            made.setText("\n".join(fact[place] for fact in facts))
            made.setVisible(bool(facts))
        for device, one in self.tries.items():
            one.setEnabled(device in takes)
            one.setChecked(self._devices().get(self._picked_id) == device)

    def _find(self) -> None:
        if (shown := self.shown) is None:
            return
        typed, names = name_key(self.find_box.text()), shown.line.network.name
        for section in shown.line.layout.section.tolist():
            if name_key(names[section]) == typed:
                self.view.pick_key(section)
                self.view.setFocus()
                return
        self.hint.setText("This line has no section of that name.")
        self.hint.show()

    def _go_to_best(self) -> None:
        if self.shown:
            self.view.pick_key(self.shown.trial.after.best_site)
            self.view.setFocus()

    def _try(self, device: str) -> None:
        """Try a device on the picked section, or take it back if it is on trial there."""
        devices = self._devices()
        if devices.pop(self._picked_id, None) != device:
            devices[self._picked_id] = device
        self._work_out()

    def _clear(self) -> None:
        self._devices().clear()
        self.view.setFocus()
        self._work_out()

    def _save(self) -> None:
        """Save the trials. They leave the list once the network has them."""
        devices = dict(self._devices())

        def save(since: date | None) -> None:
            self.session.write(self, lambda target, _: sections.set_devices(target, devices, since))

        answers = {
            "Changed today": partial(save, self.session.now().date()),
            "It was always so": partial(save, None),
            "Cancel": None,
        }
        self.view.setFocus()
        ask(self, _WHEN, answers)

    def printable(self) -> Printable:
        if (shown := self.shown) is None:
            return super().printable()
        return lambda progress: words.document(shown)
