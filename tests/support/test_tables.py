import pytest

from lineward.support.document import Table, cell_writers
from lineward.support.text import terms


@pytest.mark.parametrize(
    ("column", "texts"),
    [
        ([12.5, 3.0, 140.26], ["12.5", "3.0", "140.3"]),
        ([1500.4, 20.0, 31_000.0], ["1,500", "20", "31,000"]),
        ([2.0, 3.0], ["2", "3"]),
        ([250.0, 130.0, 0.04], ["250.00", "130.00", "0.04"]),
        ([-0.00001, 1.25, 2.5, None, "n/a"], ["-1.00e-05", "1.25", "2.50", "", "n/a"]),
        ([1e-12, 3e-13], ["1.00e-12", "3.00e-13"]),
    ],
)
def test_a_column_has_the_same_decimals_all_the_way_down(column, texts):
    (write,) = cell_writers(Table("", ("Value",), [(cell,) for cell in column]))
    assert list(map(write, column)) == texts


def test_an_index_is_spelt_out_once_and_explained_within_a_label():
    note = terms.spelt_out(["SAIDI (min)", "Share of SAIDI", "ASAI", "CAIDIS"])
    assert (note.count("SAIDI"), "availability" in note, "CAIDI" in note) == (1, True, False)
    assert terms.meaning("Worst MAIFI (a year)") == terms.meaning("MAIFI") != ""
