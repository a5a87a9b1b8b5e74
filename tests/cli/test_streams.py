"""The command line with its streams missing, redirected or closed, as Windows leaves them."""

import io
import subprocess
import sys

import pytest

from helpers import add_line
from lineward.cli import streams
from lineward.cli.main import main


@pytest.fixture
def no_console(monkeypatch):
    """Runs a command as pythonw would. Gives its exit code, and the message boxes it opened."""

    def run(*arguments):
        boxes = []
        with monkeypatch.context() as patch:
            patch.setattr(sys, "stdout", None)
            patch.setattr(sys, "stderr", None)
            patch.setattr(streams, "show_in_a_box", boxes.append)
            code = main(list(map(str, arguments)))
            sys.stdout.close()
            sys.stderr.close()
        return code, boxes

    return run


def test_commands_succeed_with_no_streams(no_console, cli, workspace, tmp_path):
    add_line(workspace, "Aluniș")
    db = ("--db", workspace.path)
    for command in (["backup", "--out", tmp_path / "copy.db"], ["export"], ["lines", "--json"]):
        assert no_console(*command, *db) == (0, [])
    assert cli("lines", "--db", tmp_path / "copy.db", "--json").json["lines"][0]["line"] == "Aluniș"


def test_a_failure_with_no_console_is_logged_and_opens_no_box(no_console, tmp_path):
    assert no_console("backup", "--db", tmp_path / "none.db", "--out", tmp_path / "a") == (1, [])
    faults = tmp_path / "home" / "lineward.log"
    assert "There is no database" in faults.read_text("utf-8")
    faults.unlink()


def test_a_window_that_cannot_open_says_so_in_a_box(no_console, monkeypatch, tmp_path):
    monkeypatch.setattr("lineward.cli.main.gc.disable", lambda: None)
    monkeypatch.setitem(sys.modules, "lineward.gui.shell.application", None)
    monkeypatch.setattr("lineward.cli.main.missing_packages", lambda window: "")
    code, (box,) = no_console("--demo")
    assert (code, "lineward.log" in box) == (1, True)
    (tmp_path / "home" / "lineward.log").unlink()


@pytest.mark.parametrize("command", [["assess", "Aluniș"], ["lines", "--Aluniș"]])
def test_redirected_errors_are_utf8_whatever_the_code_page(monkeypatch, workspace, command):
    errors = io.TextIOWrapper(io.BytesIO(), "cp1252", "backslashreplace", write_through=True)
    monkeypatch.setattr(sys, "stderr", errors)
    with pytest.raises(SystemExit):
        sys.exit(main([*command, "--db", str(workspace.path)]))
    assert "Aluniș".encode() in errors.buffer.getvalue()


def test_a_reader_that_leaves_early_is_no_fault(demo):
    command = [sys.executable, "-m", "lineward", "export", "--db", demo.path]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as program:
        assert program.stdout.read(5) == b"line,"
        program.stdout.close()
        assert (program.stderr.read(), program.wait()) == (b"", 1)


def test_a_pattern_that_the_shell_left_alone_names_its_files(cli, tmp_path):
    for day in (13, 14):
        (tmp_path / f"[a] {day}.csv").write_text(f"line,start\nNorth,2024-01-{day} 08:00\n")
    db = ("--db", tmp_path / "a.db")
    assert cli("import", tmp_path / "[a] *.csv", *db, "--json").json["imported"] == 2
    assert "Could not read" in cli("import", tmp_path / "*.tsv", *db).err
