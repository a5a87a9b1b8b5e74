import pytest

from lineward.support.text.spellings import near_pairs


@pytest.mark.parametrize(
    ("one", "other", "is_typo"),
    [
        ("NAME 1101", "name-1101*", False),
        ("Feeder 007", "Feeder7", False),
        ("Șoimuș – Vale", "Soimus Vale", False),
        ("Lightning", "Lightnig", True),
        ("Apple Hill 2102", "Appel Hill 2102", True),
        ("Broadview", "Broadvoew", True),
    ],
)
def test_one_name_spelt_twice(one, other, is_typo):
    assert near_pairs([one, "Else", other]) == [(0, 2, is_typo)]


@pytest.mark.parametrize(
    "names",
    [
        ("FEEDER 1101", "FEEDER 1102"),
        ("North", "South"),
        ("Ridge East", "Ridge West"),
        ("LineA", "LineB"),
        ("Phase A", "Phase B"),
        ("Milton", "Wilton"),
        ("L 1-12", "L 11-2"),
        ("Wind > 20", "Wind < 20"),
        ("บ้านนา", "บานนา 2"),
        ("-", "?"),
    ],
)
def test_two_names(names):
    assert near_pairs(names) == []
