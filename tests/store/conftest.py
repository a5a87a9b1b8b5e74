import shutil

import pytest

from helpers import as_user
from servers import FROZEN, SECRET


@pytest.fixture
def shared(server, cli, tmp_path):
    """A server's database that holds the frozen one's data."""
    url = server()
    assert cli("copy", "--db", shutil.copy(FROZEN, tmp_path), "--to", url, "--json").json[
        "verified"
    ]
    return url


@pytest.fixture
def users(shared, cli):
    """The URL of a user in each role."""
    names = {role: f"{role}-{shared[-6:]}" for role in ("viewer", "dispatcher", "planner")}
    flags = [word for role, name in names.items() for word in ("--grant", f"{name}={role}")]
    assert cli("roles", "--db", shared, *flags, "--json").json["created"] == list(names.values())
    assert cli("roles", "--db", shared, "--json").json["users"].items() >= {
        (n, r) for r, n in names.items()
    }
    return {role: as_user(shared, name, SECRET) for role, name in names.items()}
