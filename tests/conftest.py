import gc
import json
import os
import shlex
import shutil
import subprocess
import sys
import threading
import uuid
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path

import pytest
from hypothesis import HealthCheck, Phase, settings

os.environ["QT_QPA_PLATFORM"] = os.environ.get("LINEWARD_TEST_PLATFORM", "offscreen")
if sys.platform == "win32":  # Offscreen, Qt knows nothing of the system's fonts there.
    os.environ.setdefault(
        "QT_QPA_FONTDIR", str(Path(__file__).parent.parent / "resources" / "fonts")
    )
os.environ["TZ"] = "UTC"  # A new database takes the computer's time zone.
# The workers, and the programs that they start, already keep every core busy.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import shortcuts
from helpers import DEMO_NOW
from lineward.cli.main import main
from lineward.services.demo.building import open_demo
from lineward.services.workspace import open_workspace
from lineward.store import opening, schema, sqlite_file
from lineward.support.text import formats
from lineward.support.text.advice import use_window_words

settings.register_profile(
    "quick",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=60,
    phases=[Phase.explicit, Phase.generate],  # Shrinking a failure can take many minutes.
    suppress_health_check=[HealthCheck.function_scoped_fixture, HealthCheck.too_slow],
)
settings.load_profile("quick")


@pytest.fixture(autouse=True)
def _own_home(tmp_path, monkeypatch):
    """No test touches the user's folder, follows their locale, or leaves a thread or a fault."""
    home = tmp_path / "home"
    monkeypatch.setenv("LINEWARD_HOME", str(home))
    monkeypatch.setenv("LC_ALL", "C.UTF-8")
    formats.use_locale(None)
    use_window_words(False)
    threads, thresholds = set(threading.enumerate()), gc.get_threshold()
    yield
    gc.set_threshold(*thresholds)
    assert set(threading.enumerate()) <= threads
    assert not (home / "lineward.log").exists(), (home / "lineward.log").read_text()


def _layer(test):
    return test.path.relative_to(Path(__file__).parent).parts[0]


def pytest_generate_tests(metafunc):
    """The tests of the store, and of the layers that load from it, run on both engines."""
    layer = _layer(metafunc.definition)
    if "engine" in metafunc.fixturenames and layer in ("store", "services", "views", "studies"):
        metafunc.parametrize("engine", ["sqlite", "postgresql"])


def pytest_addoption(parser):
    parser.addoption("--slow", action="store_true", help="also run the tests marked slow")


def _runs_slow_tests(config):
    return config.option.slow or "slow" in config.option.markexpr


def _leave_out_slow_tests(config, items):
    """Deselect the slow tests, except those that the command line names as FILE::TEST."""
    named = {Path(word.partition("::")[0]).resolve() for word in config.args if "::" in word}
    kept, left_out = [], []
    for item in items:
        is_left_out = item.get_closest_marker("slow") and item.path.resolve() not in named
        (left_out if is_left_out else kept).append(item)
    items[:] = kept
    config.hook.pytest_deselected(items=left_out)


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_terminal_summary(terminalreporter, config):
    yield  # The note comes last, beside the counts.
    if not _runs_slow_tests(config) and not all("::" in word for word in config.args):
        terminalreporter.write_line("Tests marked slow were left out. Add --slow to run them too.")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(config, items):
    """The longest tests begin first, so that no worker is left with one at the end.

    Tests on the server run one after another in one worker, since some of them restart it.
    """
    no_server = "LINEWARD_TEST_POSTGRES is not set, so there is no PostgreSQL server"
    items.sort(key=lambda item: _layer(item) not in ("gui", "store"))
    for item in items:
        parameters = item.callspec.params if hasattr(item, "callspec") else {}
        if "server" in item.fixturenames or parameters.get("engine") == "postgresql":
            item.add_marker(pytest.mark.xdist_group("server"))
            if not os.environ.get("LINEWARD_TEST_POSTGRES"):
                item.add_marker(pytest.mark.skip(reason=no_server))
        if "real_data" in item.fixturenames:
            item.add_marker(pytest.mark.slow)
    if not _runs_slow_tests(config):
        _leave_out_slow_tests(config, items)


def pytest_collection_finish():
    """Each window test ends with a full collection, which need not walk the libraries again."""
    gc.collect()
    gc.freeze()


@pytest.fixture
def engine():
    return "sqlite"


@pytest.fixture
def server():
    """Makes empty databases on the throw-away server, and gives their URLs."""
    import psycopg

    url, names = os.environ["LINEWARD_TEST_POSTGRES"], []

    def new_database(options=""):
        names.append(f"test_{uuid.uuid4().hex[:12]}")
        with psycopg.connect(url, autocommit=True) as connection:
            connection.execute(f"CREATE DATABASE {names[-1]} {options}")
        return f"{url.rpartition('/')[0]}/{names[-1]}"

    yield new_database
    with psycopg.connect(url, autocommit=True) as connection:
        for name in names:
            connection.execute(f"DROP DATABASE {name} WITH (FORCE)")


@pytest.fixture
def restart_server(server):
    """Stops the server at once, as a crash would, and starts it again."""
    if not (command := os.environ.get("LINEWARD_TEST_PG_CTL")):
        pytest.skip("LINEWARD_TEST_PG_CTL is not set, so the server cannot be restarted")

    @contextmanager
    def stopped():
        subprocess.run([*shlex.split(command), "stop", "-m", "immediate"], check=True, cwd="/")
        try:
            yield
        finally:
            subprocess.run([*shlex.split(command), "start"], check=True, cwd="/")

    return stopped


@pytest.fixture
def location(engine, request, tmp_path):
    return (
        request.getfixturevalue("server")() if engine == "postgresql" else str(tmp_path / "test.db")
    )


@pytest.fixture
def takes_shortcuts(request):
    """Whether this test may do without costly work that is not its subject. Never with --slow."""
    marks = {mark.name for mark in request.node.iter_markers()}
    needs_all = _layer(request.node) == "store" or marks & {"slow", "no_shortcuts"}
    return not needs_all and not _runs_slow_tests(request.config)


@pytest.fixture(autouse=True)
def _shortcuts(takes_shortcuts, monkeypatch):
    if takes_shortcuts:
        shortcuts.run_sqlite_in_this_process(monkeypatch)
        shortcuts.share_compiled_sql(monkeypatch)
        shortcuts.share_fits(monkeypatch)


@pytest.fixture(scope="session")
def migrated_file(tmp_path_factory):
    path = tmp_path_factory.mktemp("template") / "migrated.db"
    path.touch()
    schema.new_file(path).close()
    return path


@pytest.fixture(autouse=True)
def _migrate_once(request, monkeypatch, migrated_file):
    """Only in the store's own tests does each new file go through the migrations again."""

    def copy(path, shown_as):
        shutil.copyfile(migrated_file, path)
        return sqlite_file.connect(path, write_ahead=False)

    if _layer(request.node) != "store":
        monkeypatch.setattr(opening, "new_file", copy)


@pytest.fixture(scope="session")
def empty_file(tmp_path_factory):
    """A new database to copy, which is quicker than running the migrations for every test."""
    path = tmp_path_factory.mktemp("template") / "empty.db"
    open_workspace(str(path), create=True).close()
    return path


@pytest.fixture
def workspace(location, engine, empty_file):
    if engine == "sqlite":
        shutil.copy(empty_file, location)
    with closing(open_workspace(location, create=True)) as opened:
        yield opened


@pytest.fixture(scope="session")
def demo():
    """The demo as of a fixed day. Tests must not change it."""
    with closing(open_demo(DEMO_NOW)) as opened:
        revision = opened.revision()
        yield opened
        assert opened.revision() == revision


@pytest.fixture
def real_data():
    if not os.environ.get("LINEWARD_REAL_DATA"):
        pytest.skip("LINEWARD_REAL_DATA is not set, so the real data is not at hand")
    return Path(os.environ["LINEWARD_REAL_DATA"])


@dataclass
class Ran:
    code: int
    out: str
    err: str

    @property
    def json(self):
        assert self.code == 0, self.err
        return json.loads(self.out, parse_constant=pytest.fail)


@pytest.fixture
def cli(capsys):
    def run(*arguments):
        try:
            code = main([str(argument) for argument in arguments])
        except SystemExit as stop:
            code = stop.code
        return Ran(code, *capsys.readouterr())

    return run
