"""`import --network` and `--zones`, and their exports."""

import csv
from pathlib import Path

import pytest

CASES = Path(__file__).parent.parent / "fixtures" / "cases"
TIE = CASES / "textbook_tie.csv"


@pytest.fixture
def run(cli, tmp_path):
    return lambda *arguments: cli("--db", tmp_path / "net.db", *arguments)


def test_sections_go_in_and_come_out(run, tmp_path):
    assert run("import", TIE, "--network", "--dry-run", "--json").json["sections"] == 9
    assert not (tmp_path / "net.db").exists()
    assert "Imported 9 new sections on 1 line (1 new)" in run("import", TIE, "--network").out
    again = run("import", CASES / "textbook_fuses.csv", "--network", "--json").json
    assert [again[key] for key in ("sections", "updated", "removed")] == [8, 3, 1]
    written = list(csv.reader(run("export", "--network", "--line", "f").out.splitlines()))
    assert written[2] == ["F", "a", "N1", "A", "1", "1000", "5000", "fuse", "0.2", "2", ""]
    assert len(run("export", "--network", "--json").json["sections"]) == 8


def test_a_bad_network_makes_no_database(run, tmp_path):
    (tmp_path / "loop.csv").write_text(TIE.read_text() + "F,back,N4,N2,1,0,0,,0,0\n")
    refused = run("import", tmp_path / "loop.csv", "--network", "--skip-bad-rows")
    assert refused.code != 0
    assert 'row 11, to "N2": The node "N2" is fed twice' in refused.err
    assert "--skip-bad-rows" not in refused.err
    assert "Use --network" in run("import", TIE).err
    assert not (tmp_path / "net.db").exists()


def test_files_named_after_their_lines_are_one_network(run, tmp_path):
    for name, rows in (("East", "1,Bus,A,CB\n2,A,B,NOP"), ("West", "1,Bus,B,CB\n2,B,A,")):
        (tmp_path / f"{name}.csv").write_text(f"Section,From,To,Device\n{rows}\n")
    flags = ("import", tmp_path / "*st.csv", "--network", "--line-from-name")
    assert 'by section "1" in row 2 of East.csv' in " ".join(run(*flags).err.split())
    (tmp_path / "West.csv").write_text("Section,From,To,Device\n1,Bus,B,CB\n")
    done = run(*flags, "--json").json
    assert (done["sections"], done["lines"]) == (3, 2)


def test_zones_go_in_and_come_out(run, tmp_path):
    (tmp_path / "zones.csv").write_text("Kode,km,Customers\nR1,2.5,40\n")
    flags = ("--zones", "--line", "North", "--map", "zone=Kode", "--json")
    assert run("import", tmp_path / "zones.csv", *flags).json["zones"] == 1
    assert run("export", "--zones", "--json").json["zones"] == [
        {"line": "North", "zone": "R1", "length_km": 2.5, "customers": 40}
    ]


def test_every_real_network_imports_whole(cli, real_data, tmp_path):
    files = [path for path in (real_data / "networks").glob("*.csv") if "observed" not in path.name]
    assert len(files) >= 15
    for path in [*files, *CASES.glob("textbook_*.csv")]:
        done = cli("--db", tmp_path / f"{path.stem}.db", "import", path, "--network", "--json").json
        assert done["sections"] == len(path.read_text().splitlines()) - 1
        assert (done["left_out"], done["rejected"]) == ([], [])
