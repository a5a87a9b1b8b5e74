"""The main window: its menus and status bar, and which database it has open.

It imports the services and the pages only where it uses them, so that it is shown before they load.
"""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import QByteArray, QSize, Qt, QTimer
from PySide6.QtGui import (
    QAction,
    QActionGroup,
    QCloseEvent,
    QDragEnterEvent,
    QDropEvent,
    QIcon,
    QKeySequence,
)
from PySide6.QtWidgets import QMainWindow, QMenu

from lineward import __version__
from lineward.domain.roles import DISPATCHER, PLANNER
from lineward.gui import menus
from lineward.gui.navigation import PageId
from lineward.gui.shell.theme import THEMES, apply_theme, chosen_theme
from lineward.gui.tasks import LONG, QUICK, WRITE, Runner, ignore
from lineward.gui.widgets import files
from lineward.gui.widgets.basics import STRETCH, ask, button, label, panel, progress_bar, row, tell
from lineward.support.disk.databases import is_database
from lineward.support.disk.folders import shipped
from lineward.support.errors import LinewardError, Progress
from lineward.support.text.advice import use_window_words

if TYPE_CHECKING:
    from lineward.gui.shell.commands import Commands
    from lineward.gui.shell.workbench import Workbench
    from lineward.services.workspace import Workspace

_USUAL_SIZE = QSize(1366, 860)
_EVERYWHERE = ("Ctrl+L", "Ctrl+K", "F1")
"""The keys that also work while an entry is being typed."""
_PAGE_COMMANDS = {page.command: page for page in PageId}
_SHARE = (
    "This database is on a network share, where SQLite can lose records if two computers write. "
    "Move it to a local disk, or use a PostgreSQL server."
)


class MainWindow(QMainWindow):
    def __init__(self) -> None:
        super().__init__()
        use_window_words(True)
        self.bench: Workbench | None = None
        self.location = ""
        self.runner = Runner(self)
        self.items: dict[str, tuple[menus.MenuItem, QAction]] = {}
        self._commands: Commands | None = None
        self._was_busy = self._leaving = False
        self.setWindowTitle("Lineward")
        self.setWindowIcon(QIcon(str(shipped("resources", "icons", "lineward.svg"))))
        self.setAcceptDrops(True)
        self._build_menus()
        self.status, self.step = label(wrap=False), label(wrap=False)
        self.bar = progress_bar()
        self.cancel_button = button("Cancel", self._cancel, "link")
        self.status.setMinimumWidth(1)
        self.statusBar().addWidget(self.status, 1)
        self.statusBar().setMinimumHeight(self.cancel_button.sizeHint().height() + 2)
        for part in (self.step, self.bar, self.cancel_button):
            self.statusBar().addPermanentWidget(part)
        self._ticker = QTimer(self, interval=200)
        self._ticker.timeout.connect(self._show_progress)
        self._ticker.start()
        self._daily = QTimer(self, interval=3_600_000)
        self._daily.timeout.connect(self._back_up_daily)
        self._daily.start()
        self._show_progress()
        self.resize(self.screen().availableSize().boundedTo(_USUAL_SIZE))
        geometry: Any = files.preferences().value("geometry", QByteArray())
        if not self.restoreGeometry(geometry) and self.size() != _USUAL_SIZE:
            self.setWindowState(Qt.WindowState.WindowMaximized)

    def _build_menus(self) -> None:
        for title, entries in menus.MENUS.items():
            menu = self.menuBar().addMenu(title)
            for entry in entries:
                if isinstance(entry, menus.MenuItem):
                    action = menu.addAction(entry.text, partial(self.run, entry.command))
                    action.setShortcuts(QKeySequence.listFromString(entry.key))
                    if entry.key in _EVERYWHERE:
                        action.setShortcutContext(Qt.ShortcutContext.ApplicationShortcut)
                    self.items[entry.command] = entry, action
                elif entry is menus.Submenu.RECENT:
                    recent = menu.addMenu(entry.value)
                    recent.aboutToShow.connect(partial(self._list_recent, recent))
                elif entry is menus.Submenu.THEME:
                    self._list_themes(menu.addMenu(entry.value))
                else:
                    menu.addSeparator()
        self._offer()

    def _list_themes(self, menu: QMenu) -> None:
        group = QActionGroup(menu)
        for name, text in THEMES.items():
            action = group.addAction(menu.addAction(text, partial(apply_theme, name)))
            action.setCheckable(True)
            action.setChecked(name == chosen_theme())

    def _list_recent(self, menu: QMenu) -> None:
        from lineward.services import workspace

        menu.clear()
        for location in dict.fromkeys([*files.recent_databases(), workspace.default_location()]):
            create = location == workspace.default_location()
            menu.addAction(
                location.replace("&", "&&"), partial(self.open_location, location, create=create)
            )

    def _offer(self) -> None:
        """Offer only what the open database, and the user's role in it, allow."""
        session = self.bench.session if self.bench else None
        for item, action in self.items.values():
            action.setEnabled(not item.role or (session is not None and session.may(item.role)))
        for name, verb in (("undo", "&Undo"), ("redo", "&Redo")):
            steps = getattr(session.workspace, f"{name}_steps") if session else []
            self.items[name][1].setText(
                f"{verb} {steps[-1].label.replace('&', '&&')[:60]}" if steps else verb
            )
            self.items[name][1].setEnabled(bool(steps))

    def run(self, command: str) -> None:
        """Run a menu item's command, by name."""
        role = self.items[command][0].role
        try:
            if role and self.bench and not self.bench.session.may(role):  # A link led here.
                raise LinewardError(f"Your role does not allow this. Ask a {role}.")
            if command in _PAGE_COMMANDS and self.bench:
                self.bench.show_page(_PAGE_COMMANDS[command])
            else:
                getattr(self._commands if role else self, command)()
        except LinewardError as error:
            tell(self, str(error))

    def _runners(self) -> list[Runner]:
        return [self.runner, *([self.bench.session.runner] if self.bench else [])]

    def _show_progress(self) -> None:
        """Show the progress of work that has lasted for more than a moment."""
        slow = [
            t
            for runner in self._runners()
            for t in runner.running
            if not t.dropped and (t.lane == LONG or t.step)
        ]
        shown, self._was_busy = bool(slow) and self._was_busy, bool(slow)
        for part in (self.step, self.bar, self.cancel_button):
            part.setVisible(shown)
        if shown:
            self.step.setText(slow[-1].step or "Working")
            self.bar.setMaximum(100 if slow[-1].share else 0)
            self.bar.setValue(round(100 * slow[-1].share))

    def _cancel(self) -> None:
        for runner in self._runners():
            runner.cancel()

    def open_location(self, location: str, *, create: bool = False) -> None:
        from lineward.services import workspace

        self.open_with(
            lambda _: workspace.open_workspace(location, create=create, hurry=True), location
        )

    def open_with(self, work: Callable[[Progress], "Workspace"], location: str = "") -> None:
        """Open another database. If that fails, the present one stays open."""

        def failed(error: LinewardError) -> None:
            if self.bench:
                tell(self, str(error))
            else:
                self.show_problem(error, location)

        self._leave(lambda: self.runner.start(self, work, self.show_workspace, failed, WRITE))

    def show_problem(self, error: LinewardError, location: str) -> None:
        self.location = location
        offers: dict[str, Callable[[], object]] = {
            "Try again": partial(self.open_location, location),
            "Restore a backup…": self.restore,
            "Open another database…": self.open_file,
            "Connect to a server…": self.connect_server,
            "New database…": self.new,
        }
        buttons = [button(text, action) for text, action in offers.items()]
        self.setCentralWidget(
            panel(
                label("The database could not be opened.", "answer"),
                label(str(error), "error"),
                row(*buttons, STRETCH),
                STRETCH,
                margin=30,
            )
        )

    def show_workspace(self, opened: "Workspace") -> None:
        from lineward.gui.session import Session
        from lineward.gui.shell.commands import Commands
        from lineward.gui.shell.workbench import Workbench

        self.close_workspace()
        session = Session(opened, self)
        self.bench, self.location = Workbench(session), "" if opened.is_demo else opened.name
        self._commands = Commands(self.bench)
        self.setCentralWidget(self.bench)
        self.setWindowTitle(
            f"{opened.path.name if opened.path and self.location else opened.name} – Lineward"
        )
        self.status.setText(
            "The demo is simulated, and changes to it are not kept."
            if opened.is_demo
            else f"{opened.name} ({opened.role})"
            if opened.path is None
            else opened.name
        )
        self.bench.command.connect(self.run)
        session.said.connect(self.status.setText)
        session.said.connect(self._offer)
        session.refused.connect(partial(tell, self))
        session.changed.connect(self._offer)
        session.opened.connect(self._first_loaded)
        if self.location:
            files.remember_database(self.location)
        self._offer()

    def _first_loaded(self) -> None:
        from lineward.services import workspace
        from lineward.services.interruptions import drafts

        assert self.bench is not None and self._commands is not None
        bench, session, commands = self.bench, self.bench.session, self._commands

        def offer(found: tuple[bool, dict[str, Any]]) -> None:
            bench.cautions.show_problems(
                {"network-share": _SHARE if found[0] else "", "unencrypted": source.exposure}
            )
            for token, draft in found[1].items() if session.may(DISPATCHER) else ():
                commands.offer_draft(token, draft)
            self._back_up_daily()
            bench.load_pages_ahead()

        source = session.workspace
        session.runner.start(
            bench,
            lambda _: (workspace.on_network_share(source), drafts.abandoned(source)),
            offer,
            ignore,
            QUICK,
        )

    def _back_up_daily(self) -> None:
        from lineward.services.database import backup

        if bench := self.bench:

            def failed(error: LinewardError) -> None:
                bench.cautions.show_problems(
                    bench.cautions.problems | {"backup": f"No automatic backup was made. {error}"}
                )

            source = bench.session.workspace
            bench.session.runner.start(
                bench, lambda progress: backup.back_up_daily(source, progress), ignore, failed
            )

    def close_workspace(self) -> None:
        """Close the database, keeping the entries that are still being typed as drafts."""
        if bench := self.bench:
            from lineward.gui.dialogs.drafted import DraftedDialog

            for dialog in bench.findChildren(DraftedDialog):
                if dialog.isVisible():
                    dialog.keep_draft()
            bench.session.close()
            self.bench = self._commands = None
            self.setCentralWidget(panel())
            self._offer()

    def _leave(self, then: Callable[[], object]) -> None:
        if self.bench and (names := self.bench.unsaved()):
            ask(
                self,
                f"Changes to {', '.join(names)} are not saved.",
                {"Discard them": then, "Go back": None},
            )
        else:
            then()

    def new(self) -> None:
        if path := files.to_save(self, "New database", "lineward", files.DATABASES):
            if path.exists():
                raise LinewardError(
                    f"{path.name} exists, and was left as it is. Open it, or choose another name."
                )
            self.open_location(str(path), create=True)

    def open_file(self) -> None:
        if path := files.to_open(self, "Open a database", files.DATABASES):
            self.open_location(str(path))

    def connect_server(self) -> None:
        from lineward.gui.shell.connect import ConnectDialog

        self._leave(lambda: ConnectDialog(self, self.runner, self.show_workspace).open())

    def demo(self) -> None:
        from lineward.services.demo.building import open_demo

        self.open_with(lambda _: open_demo())

    def restore(self) -> None:
        from lineward.gui.shell.restore import RestoreDialog

        if not self.location or "://" in self.location:
            raise LinewardError(
                "A backup is restored over a database file. To look at one instead, use File "
                "> Open database."
            )
        RestoreDialog(self, Path(self.location), self._restore).open()

    def _restore(self, source: Path) -> None:
        from lineward.services import workspace
        from lineward.services.database import backup

        location = self.location

        def work(progress: Progress) -> tuple[Path | None, workspace.Workspace]:
            return backup.restore(source, Path(location)), workspace.open_workspace(location)

        def done(result: tuple[Path | None, workspace.Workspace]) -> None:
            self.show_workspace(result[1])
            said = f"Restored {source.name}."
            if result[0]:
                said += f" What it replaced is kept as {result[0]}."
            self.status.setText(said)

        def failed(error: LinewardError) -> None:
            tell(self, str(error))
            self.open_location(location)

        def start() -> None:
            self.close_workspace()
            self.runner.start(self, work, done, failed, WRITE)

        self._leave(start)

    def help(self) -> None:
        from lineward.gui.shell.help import HelpDialog

        HelpDialog(self, self.bench.front().topic if self.bench else "databases")

    def about(self) -> None:
        tell(self, f"Lineward {__version__}\nA maintenance manager for overhead power lines.")

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        urls = event.mimeData().urls()
        if urls and all(url.isLocalFile() for url in urls):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        path, *others = (Path(url.toLocalFile()) for url in event.mimeData().urls())
        if is_database(path) and path.suffix.lower() != ".gpkg" and not others:
            self._offer_to_open(path)
        elif not (self.bench and self._commands):
            tell(self, f"Open a database first, to import {path.name} into.")
        elif self.bench.session.may(PLANNER):
            self._commands.import_from([path, *others])
        else:
            tell(self, "Only a planner may import. Ask one to do it.")

    def _offer_to_open(self, path: Path) -> None:
        if self.bench and self.bench.session.workspace.path == path.resolve():
            tell(self, f"{path.name} is the database that is open.")
        else:
            choices = {"Open it": partial(self.open_location, str(path)), "Cancel": None}
            ask(self, f"{path.name} is a database. Open it?", choices)

    def closeEvent(self, event: QCloseEvent) -> None:
        if not self._leaving and self.bench and self.bench.unsaved():
            event.ignore()
            self._leave(self._quit)
            return
        files.preferences().setValue("geometry", self.saveGeometry())
        self._ticker.stop()
        self._daily.stop()
        self.close_workspace()
        self.runner.close()

    def _quit(self) -> None:
        self._leaving = True
        QTimer.singleShot(0, self, self.close)
