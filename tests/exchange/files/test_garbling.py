"""UTF-8 that was read in a legacy code page and saved again is noticed; sound text never is."""

import pytest
import xlsxwriter
from hypothesis import given
from hypothesis import strategies as st

from helpers import read
from lineward.exchange.files.garbling import find_garbling
from lineward.support.errors import LinewardError

SOUND = [
    "Aluniș Șoimuș Ulmet – Merișor Țânțăreni ÎNTĂRITĂ",
    "ORĂŞTIE RĂŞINARI BRAŞOV IAŞI OPÄŤ",
    "PÓŁNOC ŻÓŁW Łódź PÓŁWYSEP Świątniki",
    "TĚŽBA ÚŽICE Růžová PŘÍČINA VÝŠKA",
    "Peña Avería SÃO CONCEIÇÃO CAFÉ\xa0: 20°C 35mm² £12 Größe ÄÖÜ Åre «É» ½",
    "сад ток фаз шаг Южная Ні Ці Рівне подстанция",
    "Αθήνα ΒΛΑΒΗ γραμμή",
    "联通 鞋 北京线 東京 変電所 서울 สายไฟ חיפה خط",
]


def log(*names):
    rows = (f"{name},2024-01-{day:02} 08:30,30" for day, name in enumerate(names, 13))
    return "\r\n".join(["line,start,duration_min", *rows, ""])


def redirected(tmp_path, text, page, saved_as="utf-16"):
    """As PowerShell 5.1 writes what a program printed. A byte with no letter keeps its number."""
    misread = (bytes([byte]).decode(page, "ignore") or chr(byte) for byte in text.encode())
    path = tmp_path / "log.csv"
    path.write_bytes("".join(misread).encode(saved_as))
    return path


def garbling_notes(reading):
    return [note for note in reading.notes if "garbled" in note]


@pytest.mark.parametrize("page", ["cp437", "cp850", "cp852", "cp866", "cp1252"])
@pytest.mark.parametrize("saved_as", ["utf-16", "utf-8-sig"])
@pytest.mark.parametrize("mark", ["", "\ufeff"])
def test_garbled_names_are_mended_with_a_note(tmp_path, page, saved_as, mark):
    names = ["Aluniș", "Șoimuș – Peña", "Köln", "Южная", "North"]
    reading = read(redirected(tmp_path, mark + log(*names), page, saved_as))
    assert list(reading.values["line"]) == names
    (note,) = garbling_notes(reading)
    assert "is mended" in note


def test_the_words_that_powershell_leaves_in_the_west(tmp_path):
    (tmp_path / "log.csv").write_text(log("Aluni╚Ö", "Ulmet ÔÇô Meri╚Öor"), "utf-16", newline="")
    reading = read(tmp_path / "log.csv")
    assert list(reading.values["line"]) == ["Aluniș", "Ulmet – Merișor"]
    assert '"Aluni╚Ö" is read as "Aluniș"' in garbling_notes(reading)[0]


@pytest.mark.parametrize(
    ("name", "page"), [("Ф1", "cp866"), ("Gəncə", "cp866"), ("Arad→Deva", "cp437")]
)
def test_one_rare_word_is_enough_from_a_console(tmp_path, name, page):
    assert list(read(redirected(tmp_path, log(name), page)).values["line"]) == [name]


def test_one_word_that_only_may_be_garbled_is_not_changed(tmp_path):
    (tmp_path / "log.csv").write_text(log("Г№1"), "utf-16", newline="")
    assert list(read(tmp_path / "log.csv").values["line"]) == ["Г№1"]


def test_a_named_encoding_keeps_the_text_as_it_stands(tmp_path):
    reading = read(redirected(tmp_path, log("Aluniș"), "cp850"), encoding="utf-16")
    assert list(reading.values["line"]) == ["Aluni╚Ö"]
    assert "as it stands" in garbling_notes(reading)[0]


@pytest.mark.parametrize(
    "names",
    [
        ["Aluni╚Ö", "Șoimuș"],  # Only a part was garbled.
        ["─ća─Źak"],  # Two consoles would have made this from different letters.
        ["Aluni葯", "艁贸d藕"],  # By the Chinese console, which can swallow a comma.
    ],
)
def test_what_cannot_be_mended_for_certain_is_refused(tmp_path, names):
    (tmp_path / "log.csv").write_text(log(*names), "utf-16", newline="")
    with pytest.raises(LinewardError, match=r"garbled.*with --out.*--encoding utf-16"):
        read(tmp_path / "log.csv")


def test_a_workbook_or_pasted_rows_are_only_warned_of(tmp_path):
    text = log("PeÃ±a", "KÃ¶ln")
    with xlsxwriter.Workbook(tmp_path / "log.xlsx") as book:
        sheet = book.add_worksheet()
        for number, row in enumerate(text.splitlines()):
            sheet.write_row(number, 0, row.split(","))
    for source in (tmp_path / "log.xlsx", text):
        reading = read(source)
        assert list(reading.values["line"]) == ["PeÃ±a", "KÃ¶ln"]
        assert '"PeÃ±a" may have been "Peña"' in garbling_notes(reading)[0]


@given(st.sampled_from(SOUND).flatmap(lambda text: st.sets(st.sampled_from(text.split(" ")))))
def test_sound_words_are_left_alone(words):
    assert find_garbling(sorted(words)) is None


def test_no_sound_word_passes_for_garbled_even_alone():
    assert [word for text in SOUND for word in text.split(" ") if find_garbling([word])] == []
