"""Random networks, against a judge that plays out each fault on the graph."""

import random
from dataclasses import asdict

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lineward.analysis.network import variants as laying
from lineward.analysis.network.gains import site_gains
from lineward.analysis.network.indices import expected_supply, what_if
from lineward.analysis.network.tree import Change
from lineward.analysis.network.variants import variant_losses
from lineward.domain.register.network import FITTED_AS_WORK
from network_judge import PROTECTIVE, Judge, with_device
from network_rows import faults_of_rows, judged, random_case

SEEDS = st.integers(0, 10**9)


def close(found, expected):
    np.testing.assert_allclose(found, expected, rtol=1e-9, atol=1e-6)


def is_site(row, device):
    if "tie" in (device, row["device"]):
        return device == row["device"] and row["proposed"]
    if device in PROTECTIVE:
        return row["device"] not in PROTECTIVE
    return row["device"] == ("switch" if device == "remote_switch" else "")


def check_gains(seed):
    rows, rules = random_case(seed, 12)
    faults, before = faults_of_rows(rows, rules), judged(rows, rules)
    lines = np.array([row["line"] for row in rows])
    for device in FITTED_AS_WORK:
        expected = np.full((2, 2, len(rows)), np.nan)
        for number, row in enumerate(rows):
            if is_site(row, device):
                changed = with_device(rows, row["line"], row["section"], device)
                saved = (before - judged(changed, rules))[[1, 0]]
                expected[:, :, number] = saved.sum(1), saved[:, lines == row["line"]].sum(1)
        on_all, on_own = expected[:, :, faults.network.section_id]
        close(site_gains(faults, device), on_all)
        close(site_gains(faults, device, own_line=True), on_own)
        close(
            site_gains(faults, device, [1]), np.where(faults.network.line_id == 1, on_all, np.nan)
        )


def check_what_if(faults, changes, rows, changed):
    before, after = (Judge(each, **asdict(faults.rules)).load_points() for each in (rows, changed))
    network, trial = faults.network, what_if(faults, changes)
    saved = {line_id: np.zeros(3) for line_id in network.line_ids}
    for section, node in enumerate(network.to_node[: network.radial]):
        row = rows[network.section_id[section]]
        times, minutes = np.subtract(before[node], after[node])
        by_row = times * row["customers"], minutes * row["customers"], minutes * row["load_kw"] / 60
        saved[network.line_id[section]] += by_row
    close([trial.by_line.get(line_id, (0, 0, 0)) for line_id in saved], list(saved.values()))
    close(trial.total, sum(saved.values()))


def check_variants(seed):
    rows, rules = random_case(seed)
    faults, draw = faults_of_rows(rows, rules), random.Random(seed)
    network = faults.network
    variants, expected = [], []
    for _ in range(4):
        line_id, changes, changed = draw.choice(network.line_ids), [], rows
        for section in draw.choices(range(len(rows)), k=draw.randint(0, 4)):
            row = rows[network.section_id[section]]
            if row["device"] == "tie":
                device = draw.choice(("", "tie"))
            elif row["from"] in "PQ":
                device = draw.choice(PROTECTIVE)
            else:
                device = draw.choice(("", "switch", "remote_switch", *PROTECTIVE))
            changes.append(Change(section, device))
            changed = with_device(changed, row["line"], row["section"], device)
        losses = judged(changed, rules)[:, network.section_id]
        close(faults.with_changes(changes).losses(), losses)
        check_what_if(faults, changes, rows, changed)
        variants.append((line_id, changes))
        expected.append(losses[[1, 0]][:, network.sections_of(line_id)])
    for found, wanted in zip(variant_losses(faults, variants), expected, strict=True):
        close(found, wanted)


@given(SEEDS)
@settings(max_examples=60)
def test_the_losses_of_each_section_are_the_judges(seed):
    rows, rules = random_case(seed)
    faults = faults_of_rows(rows, rules)
    order = faults.network.section_id
    close(faults.losses(), judged(rows, rules)[:, order])
    once = [row | {"failure_rate": 1.0} for row in rows]
    close(faults.losses_of_one(), judged(once, rules)[:, order])


@given(SEEDS)
@settings(max_examples=60)
def test_each_node_has_the_judges_interruptions_and_minutes(seed):
    rows, rules = random_case(seed)
    supply = expected_supply(faults_of_rows(rows, rules))
    judges = Judge(rows, **asdict(rules)).load_points()
    nodes = supply.network.to_node[: supply.network.radial]
    close(np.transpose([supply.interruptions, supply.minutes]), [judges[node] for node in nodes])


@given(SEEDS)
@settings(max_examples=40)
def test_the_gain_at_every_site_is_what_the_judge_finds_by_fitting_the_device(seed):
    check_gains(seed)


@given(SEEDS)
@settings(max_examples=40)
def test_each_variant_has_the_judges_losses(seed):
    check_variants(seed)


def test_work_in_small_batches_gives_the_same(monkeypatch):
    monkeypatch.setattr(laying, "SECTIONS_AT_ONCE", 7)
    for seed in range(15):
        check_gains(seed)
        check_variants(seed)


@pytest.mark.slow
def test_a_long_sweep_finds_no_difference():
    for seed in range(600):
        check_gains(seed)
        check_variants(seed)
