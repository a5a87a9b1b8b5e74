"""What every report shares: colours, cells and terms."""

from PySide6.QtCore import QSize
from PySide6.QtPdf import QPdfDocument

from helpers import AWKWARD, pdf_text
from lineward.domain.register.settings import Settings
from lineward.reports import pdf
from lineward.support.document import Badge, Document, Figure, Figures, Slice, Stack, Table, Text
from lineward.support.palette import LIGHT
from lineward.support.text.terms import spelt_out


def typeset(*blocks):
    return pdf.typeset(Document("Trial", blocks), Settings(), {})


def test_states_and_bars_print_in_words_and_in_the_windows_colours(qapp, tmp_path):
    bar = Stack("Trees 75%", [Slice(AWKWARD, 0.75, "#123456")])
    rows = [(Badge(f"out, {AWKWARD}", "bad", "good"), bar)]
    figure = Figure(AWKWARD, "12", leads_to=object())
    made = typeset(Figures([figure]), Table("", ("State", "Causes"), rows))
    assert "Trees 75%" in pdf_text(made)
    assert pdf_text(made).count(AWKWARD) == 3
    pdf.save(tmp_path / "r.pdf", made)
    pages = QPdfDocument()
    pages.load(str(tmp_path / "r.pdf"))
    image = pages.render(0, QSize(595, 842))
    pages.close()
    colours = {image.pixelColor(x, y).name() for x in range(595) for y in range(80, 260)}
    assert {"#123456", LIGHT.page, LIGHT.tones["bad"].fill, LIGHT.tones["good"].fill} <= colours


def test_a_column_has_the_same_decimals_but_no_number_reads_as_zero():
    rows = [("a", 1.5), ("b", 2), ("c", 3.25)]
    assert "a 1.50 b 2.00 c 3.25" in pdf_text(typeset(Table("", ("Name", "Rate"), rows)))
    assert "d 3.00e-09" in pdf_text(typeset(Table("", ("Name", "Rate"), [*rows, ("d", 3e-9)])))


def test_an_index_is_spelt_out_once():
    figures, note = Figures([Figure("SAIDI", "1")]), Text(spelt_out(["SAIDI"]), "note")
    for blocks in ([figures], [figures, note]):
        text = pdf_text(typeset(*blocks))
        assert (text.count("interruption duration index"), "SAIFI" in text) == (1, False)
