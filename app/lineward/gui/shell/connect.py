"""Connecting to a PostgreSQL server."""

from collections.abc import Callable

from PySide6.QtWidgets import QLineEdit, QWidget

from lineward.gui.dialogs.base import Dialog
from lineward.gui.tasks import WRITE, Runner
from lineward.gui.widgets.basics import button, label, tell
from lineward.gui.widgets.files import preferences
from lineward.gui.widgets.form import Form
from lineward.services.database import sharing
from lineward.services.workspace import Workspace
from lineward.support.errors import InputError, LinewardError, Progress
from lineward.support.fields import Field

_ENCRYPTION = (
    ("prefer", "If the server offers it"),
    ("require", "Required"),
    ("verify-full", "Required, with a checked certificate"),
)
_ADDRESS = (
    Field("host", "Server", kind="text", required=True),
    Field("port", "Port", kind="whole", low=1, high=65_535, default=5432),
    Field("name", "Database", kind="text", required=True),
    Field("user", "User", kind="text", required=True),
    Field("sslmode", "Encryption", kind="choice", choices=_ENCRYPTION, default="prefer"),
    Field("sslrootcert", "Root certificate", kind="text", hint="A file; or libpq's root.crt"),
)
_SECRET = (
    Field("password", "Password", kind="text", hint="From the keyring or .pgpass"),
    Field("keep", "Keep the password in the system keyring", kind="flag", default=False),
)


class ConnectDialog(Dialog):
    """The address is remembered for next time; the password only by the keyring, on request."""

    def __init__(
        self, parent: QWidget, runner: Runner, show: Callable[[Workspace], object]
    ) -> None:
        super().__init__(parent, "Connect to a server", 520, 100)
        self._runner, self._show, self._window = runner, show, parent
        self.form = Form(_ADDRESS + _SECRET)
        self.form.editors["password"].setEchoMode(QLineEdit.EchoMode.Password)
        usual = self.form.typed()
        self.form.set_typed(
            {f.key: str(preferences().value(f"server/{f.key}", usual[f.key])) for f in _ADDRESS}
        )
        self.connect_button = button("Connect", self._connect)
        self.lay_out(
            label("A shared PostgreSQL database. An empty one is set up on first use."),
            self.form,
            buttons=[self.connect_button],
        )

    def _connect(self) -> None:
        try:
            values = self.form.values()
        except InputError as error:
            self._failed(error)
            return
        keep = values.pop("keep") and values["password"]
        for spec in _ADDRESS:
            preferences().setValue(f"server/{spec.key}", self.form.typed()[spec.key])

        def work(progress: Progress) -> tuple[Workspace, bool]:
            workspace = sharing.connect(**values)
            return workspace, not keep or sharing.keep_password(workspace, values["password"])

        self.connect_button.setEnabled(False)
        self._runner.start(self, work, self._connected, self._failed, WRITE)

    def _connected(self, result: tuple[Workspace, bool]) -> None:
        self.accept()
        self._show(result[0])
        if not result[1]:
            tell(
                self._window,
                "The password was not kept, since this computer has no system keyring that works. "
                "Type it again next time, or put it in libpq's password file (.pgpass, or "
                "pgpass.conf on Windows).",
            )

    def _failed(self, error: LinewardError) -> None:
        self.connect_button.setEnabled(True)
        self.notice.say("" if self.form.show_error(error) else error)
