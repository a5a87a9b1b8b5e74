"""Scripts that the shipped fonts lack."""

import io

import pytest
import typst
from pypdf import PdfReader

from helpers import add_line, add_record, pdf_text
from lineward.domain.register.settings import Settings
from lineward.reports import fonts, pdf
from lineward.support.document import Chart, Document, Series

pytestmark = pytest.mark.usefixtures("qapp")
NAMES = {"Thai": "สายส่งเชียงใหม่", "Devanagari": "दिल्ली लाइन", "Bengali": "ঢাকা লাইন", "Arabic": "ٹھٹھہ"}
UNASSIGNED = "\U0003fff0"


@pytest.fixture(scope="module")
def installed():
    return typst.Fonts().families()


def fonts_in(source):
    page = PdfReader(io.BytesIO(source)).pages[0]
    return " ".join(font.get_object()["/BaseFont"] for font in page["/Resources"]["/Font"].values())


@pytest.mark.parametrize("script", NAMES)
def test_a_script_prints_in_the_systems_font(installed, workspace, location, cli, tmp_path, script):
    if f"Noto Sans {script}" not in installed:
        pytest.skip(f"The system has no Noto Sans {script}; on Debian it is in fonts-noto-core.")
    add_record(workspace, add_line(workspace, NAMES[script]), "2024-01-13 10:00", 30)
    ran = cli("report", "log", "--db", location, "--out", tmp_path / "r.pdf")
    assert (ran.code, "boxes" in ran.err) == (0, False)
    chart = Chart("Failures", "", "", [Series("", [0], [1], "bars")], categories=[NAMES[script]])
    (drawing,) = dict(pdf.drawn(Document("", [chart]))).values()
    for used in (fonts_in((tmp_path / "r.pdf").read_bytes()), fonts_in(drawing)):
        # Letters from two fonts would not join.
        assert (f"NotoSans{script}" in used, "DejaVu" in used) == (True, False)


def test_a_character_that_no_font_has_is_pointed_out(workspace, location, cli, tmp_path):
    add_record(workspace, add_line(workspace), "2024-01-13 10:00", 30, notes=UNASSIGNED)
    ran = cli("report", "log", "--db", location, "--out", tmp_path / "r.pdf")
    assert ran.code == 0
    for said in (ran.err, pdf_text(tmp_path / "r.pdf")):
        assert "print as boxes, such as U+3FFF0" in said


def test_the_systems_fonts_are_searched_only_for_what_the_shipped_ones_lack(monkeypatch):
    assert fonts.lacking("Șoimuș Αθήνα Щёлково Đường קו β ≤\u200b\n") == set()
    assert fonts.lacking("A สา दि ঢা 线") == set("สาदिঢা线")
    searched, load = [], typst.Fonts

    def watched(include_system_fonts, **options):
        searched.append(include_system_fonts)
        return load(include_system_fonts, **options)

    monkeypatch.setattr(typst, "Fonts", watched)
    for title in ("Șoimuș", "สายส่ง"):
        pdf.typeset(Document(title, []), Settings(), {})
    assert searched == [False, True]
