"""The window on a PostgreSQL server."""

from contextlib import closing

import keyring
import pytest
import sqlalchemy as sa
from keyring.backend import KeyringBackend

from helpers import add_line, as_user, records
from lineward.gui.shell.application import start
from lineward.services.database import sharing
from lineward.services.workspace import open_workspace
from lineward.store import server as server_store
from lineward.support.disk.folders import user_folder

SECRET = "s3cret-word"


class MemoryKeyring(KeyringBackend):
    priority = 1

    def __init__(self):
        self.kept = {}

    def get_password(self, service, name):
        return self.kept.get(name)

    def set_password(self, service, name, password):
        self.kept[name] = password


class LogonSessionError(Exception):
    """Like the error of pywintypes, which is neither a KeyringError nor an OSError."""


class BrokenKeyring(KeyringBackend):
    priority = 1

    def get_password(self, service, name):
        raise LogonSessionError(1312, "CredRead", "A specified logon session does not exist.")

    def set_password(self, service, name, password):
        raise LogonSessionError(1312, "CredWrite", "A specified logon session does not exist.")


@pytest.fixture
def login(server):
    """Gives the URL of a new user in a role, on a database with one line."""
    url = server()
    with closing(open_workspace(url, create=True)) as owner:
        add_line(owner)

        def in_role(role):
            sharing.set_roles(owner, {f"{role}-{url[-6:]}": role})
            return as_user(url, f"{role}-{url[-6:]}", SECRET)

        yield in_role


def test_connecting_keeps_the_password_in_the_keyring_alone(open_desk, login, monkeypatch):
    monkeypatch.setattr(keyring.core, "_keyring_backend", MemoryKeyring())
    url = sa.make_url(login("planner"))
    desk = open_desk(window=lambda: start(None))
    desk.menu("connect_server")
    desk.fill(
        {
            "Server": url.host,
            "Port": str(url.port),
            "Database": url.database,
            "User": url.username,
            "Password": "wrong",
        }
    )
    desk.press("Return")
    assert "refused the login" in desk.text()
    desk.fill({"Password": SECRET})
    desk.click("Keep the password in the system keyring")
    desk.click("Connect")
    assert SECRET not in desk.window.windowTitle() + desk.text()
    desk.window.close()
    assert [line.name for line in open_desk(window=lambda: start(None)).session.lines] == ["North"]
    assert not any(
        SECRET.encode() in path.read_bytes() for path in user_folder().rglob("*") if path.is_file()
    )


def test_a_keyring_that_fails_means_that_no_password_is_kept(open_desk, login, monkeypatch, cli):
    monkeypatch.setattr(keyring.core, "_keyring_backend", BrokenKeyring())
    url = sa.make_url(login("planner"))
    ran = cli("lines", "--db", server_store.shown(url.render_as_string()))
    assert (ran.code, "none is kept" in ran.err, "PGPASSWORD" in ran.err) == (1, True, True)
    desk = open_desk(window=lambda: start(None))
    desk.menu("connect_server")
    desk.fill(
        {"Server": url.host, "Port": str(url.port), "Database": url.database, "User": url.username}
    )
    desk.press("Return")
    assert "needs a password and none is kept" in desk.text()
    desk.fill({"Password": SECRET})
    desk.click("Keep the password in the system keyring")
    desk.click("Connect")
    assert "The password was not kept" in desk.text()
    assert [line.name for line in desk.session.lines] == ["North"]


@pytest.mark.parametrize(
    ("role", "offered"),
    [
        ("viewer", []),
        ("dispatcher", ["log", "add_line"]),
        ("planner", ["log", "add_line", "import_log", "settings"]),
    ],
)
def test_the_window_offers_only_what_the_role_may_do(open_desk, login, role, offered):
    desk = open_desk(open_workspace(login(role)))
    assert [
        name
        for name in ("log", "add_line", "import_log", "settings")
        if desk.window.items[name][1].isEnabled()
    ] == offered
    assert ("delete" in desk.page("Interruptions").buttons) == (role != "viewer")
    desk.choose_line("north")
    desk.page("Lines", "Its data")
    assert desk.find("Customers").isReadOnly() == (role != "planner")


def test_a_dropped_connection_keeps_the_entry_says_so_and_recovers(
    open_desk, login, restart_server
):
    desk = open_desk(open_workspace(login("dispatcher")))
    desk.press("Ctrl+L")
    desk.type("north")
    desk.fill({"Explanation": "keep me"})
    with restart_server():
        desk.press("Return")
        assert "cannot be reached" in desk.dialog.notice.text()
        desk.until(lambda: desk.window.bench.trouble.problems)
    desk.until(lambda: not desk.window.bench.trouble.problems)
    desk.press("Return")
    assert [record.notes for record in records(desk.workspace)] == ["keep me"]


def test_encryption_can_be_required_and_its_lack_is_shown(open_desk, login, monkeypatch):
    monkeypatch.setattr(server_store, "_is_this_computer", lambda address: False)
    url = sa.make_url(login("viewer"))
    desk = open_desk(window=lambda: start(None))
    desk.menu("connect_server")
    address = {"Server": url.host, "Port": str(url.port), "Database": url.database}
    desk.fill(address | {"User": url.username, "Password": SECRET, "Encryption": "Required"})
    desk.click("Connect")
    assert "offers no encryption" in desk.text()
    desk.fill({"Encryption": "If the server offers it"})
    desk.click("Connect")
    desk.until(lambda: "not encrypted" in desk.window.bench.cautions.text())
