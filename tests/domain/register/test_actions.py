from dataclasses import replace

import pytest

from lineward.domain.register.actions import Action, checked_action, open_months
from lineward.domain.register.causes import guess_family
from lineward.domain.register.lines import Cause
from lineward.support.errors import InputError

TRIM = Action(name="Trim", causes="vegetation", reduction=0.4, lasts_years=4, cost_per_km=900)


@pytest.mark.parametrize(
    ("family", "causes"),
    [
        (
            "vegetation",
            ["Tree", "VEG", "Wind blew a tree on a pole", "Copac căzut", "Árvore", "Baumfall"],
        ),
        ("wildlife", ["Birds and animals", "Barză", "Pájaros", "Oiseau", "Vogelschlag"]),
        ("lightning", ["Insulator flashover by lightning", "Descarga atmosférica", "Foudre"]),
        (
            "weather",
            ["Weather, excluding lightning", "Environmental/External", "Chiciură", "Sturm"],
        ),
        (
            "equipment",
            ["Lightning arrester failed", "Broken conductor", "Aislador", "Izolator spart"],
        ),
        ("public", ["3rd Party", "Car hit a pole", "Abalroamento", "Bagger"]),
        ("supply", ["Loss of supply", "Foreign trouble", "Délestage"]),
        ("unknown", ["", "Unknown", "No cause found", "Não identificada", "unbekannt"]),
        ("other", ["Company Initiated", "Code 17", "Street", "Non-tree"]),
    ],
)
def test_a_family_is_guessed_from_the_words(family, causes):
    assert [guess_family(cause) for cause in causes] == [family] * len(causes)


def test_an_action_acts_on_its_families_and_named_causes_and_on_unknown_only_if_listed():
    causes = [
        Cause(name="Tree"),
        Cause(name="Tree", family="weather"),
        Cause(name="Kite"),
        Cause(name=""),
    ]
    assert [TRIM.acts_on(cause) for cause in causes] == [True, False, False, False]
    assert [replace(TRIM, causes=" KITE ;Unknown").acts_on(c) for c in causes] == [
        False,
        False,
        True,
        True,
    ]


@pytest.mark.parametrize(
    ("change", "key", "words"),
    [
        ({"reduction": 1.4}, "reduction", "from 0 to 1"),
        ({"reduction": None}, "reduction", "missing"),
        ({"causes": "trees"}, "causes", 'Did you mean "vegetation"'),
        ({"causes": "vegetation, wildlife"}, "causes", "semicolons"),
        ({"causes": " ; "}, "causes", "Name the families"),
        ({"cost_per_km": -1}, "cost_per_km", "at least 0"),
        ({"cost_per_km": None, "cost_per_line": 0}, "cost_per_km", "no cost"),
        ({"lasts_years": 0}, "lasts_years", "at least 0.1"),
        ({"months": "13"}, "months", "does not name months"),
        ({"name": " "}, "name", "missing"),
    ],
)
def test_an_action_that_cannot_be_planned_is_refused_by_its_field(change, key, words):
    with pytest.raises(InputError, match=words) as refused:
        checked_action(replace(TRIM, **change), [])
    assert refused.value.key == key


@pytest.mark.parametrize(
    ("text", "months"),
    [
        ("", range(1, 13)),
        ("Oct-Mar", [10, 11, 12, 1, 2, 3]),
        ("4; 5;9", [4, 5, 9]),
        ("iunie – august, 12", [6, 7, 8, 12]),
        ("Nov to Jan", [11, 12, 1]),
    ],
)
def test_months(text, months):
    assert open_months(text) == set(months)
