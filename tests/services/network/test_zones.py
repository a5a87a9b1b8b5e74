"""Zones within the one model: from the log alone, from a list, and from a network."""

import random
from contextlib import closing
from dataclasses import replace
from datetime import date, datetime, timedelta

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import feeders
from feeders import LISTED, LOG_ALONE, NETWORK, TREE, World
from helpers import actions_of, add_line, add_record, bring_in
from lineward.analysis.effects.on_zones import ZoneTreatment
from lineward.analysis.effects.past_jobs import PastJobs
from lineward.analysis.fleet.past_actions import past_actions
from lineward.analysis.fleet.verdicts import HELPED
from lineward.analysis.network.faults import Rules
from lineward.analysis.network.tree import Change
from lineward.domain.register.actions import Action
from lineward.domain.register.network import REST, ListedZone, Section
from lineward.services.fleet import load_fleet
from lineward.services.interruptions.fitting import fit_devices
from lineward.services.lines import register
from lineward.services.network import sections, trials
from lineward.services.network.zones import calibrated_faults, line_zones
from lineward.services.plans import actions
from lineward.services.reliability import assessing
from lineward.services.reliability.effects import counted_work, effects
from lineward.services.workspace import now, open_scratch
from lineward.views.network.zones import line_document

AS_OF = date(2022, 1, 1)
TRIMMING = "action,causes,reduction,lasts_years,cost_per_km\nTrimming,vegetation,0.3,50,1000"
RECLOSER = Action(name="Recloser", causes="", device="recloser", cost_each=1.0, lasts_years=25.0)


def trips(workspace, *rows, first=datetime(2019, 1, 5), years=3, line="North", lost=True):
    """Spread each (device, count, customers) evenly over the years, with an hour's outage each."""
    text = ["line,start,duration_min,device,cause,customers"]
    for place, (device, count, customers) in enumerate(rows):
        for n in range(count):
            start = first + timedelta(days=place * 2 + n * (years * 365 - 30) // count)
            text.append(
                f"{line},{start:%Y-%m-%d %H:%M},60,{device},Tree,{customers if lost else ''}"
            )
    bring_in(workspace, "\n".join(text))


def north(workspace, **values):
    return add_line(workspace, records_from=date(2019, 1, 1), **values)


def feeder(workspace, **values):
    """A breaker, 4 km of trunk in two sections, and a fused 4 km lateral on the first."""
    line_id = north(workspace)
    rows = (
        ("CB", "a", "b", 2.0, 500, "breaker"),
        ("T2", "b", "c", 2.0, 400, ""),
        ("F1", "b", "d", 4.0, 100, "fuse"),
    )
    keys = ("name", "from_node", "to_node", "length_km", "customers", "device")
    with workspace.edit("Add") as edit:
        made = [
            Section(line_id=line_id, **dict(zip(keys, row, strict=True)), **values) for row in rows
        ]
        sections.store_sections(edit, made)
    return line_id


def by_zone(workspace, line_id, as_of=AS_OF):
    return {row.zone: row for row in line_zones(workspace, line_id, as_of).rows}


def minutes_ahead(workspace, as_of=AS_OF):
    return assessing.forecast_fleet(workspace, as_of).forecast.customer_minutes


def test_two_devices_that_trip_together_are_two_faults(workspace):
    line_id = north(workspace)
    for start, device in (("10:00", ""), ("10:10", "F1"), ("10:20", "f1"), ("10:30", "F2")):
        add_record(workspace, line_id, f"2021-05-01 {start}", 90, device=device)
    found = {name: row.recorded_failures for name, row in by_zone(workspace, line_id).items()}
    assert found == {"F1": 1, "F2": 1, REST: 0}


def test_a_device_is_spelt_as_its_own_line_has_it_and_is_known_from_its_first_trip(workspace):
    first, second = north(workspace), north(workspace, name="South")
    add_record(workspace, first, "2021-05-01", 60, device="cb")
    assert set(by_zone(workspace, first)) == {"cb", REST}
    add_record(workspace, second, "2021-06-01", 60, device="CB")
    add_record(workspace, second, "2022-06-01", 60, device="Later")
    assert set(by_zone(workspace, second)) == {"CB", REST}


def test_a_line_with_no_zones_keeps_its_exact_figures(workspace):
    zoned, plain = north(workspace, length_km=10), north(workspace, name="South", length_km=20)
    trips(workspace, ("", 12, 300))
    trips(workspace, ("", 7, 50), line="South", first=datetime(2019, 1, 20))
    before = minutes_ahead(workspace)
    sections.save_zone(workspace, ListedZone(line_id=zoned, name="R1", length_km=3.0))
    assert minutes_ahead(workspace).tolist() == before.tolist()
    assert [block.name for block in line_document(line_zones(workspace, plain, AS_OF)).blocks] == [
        "empty"
    ]


def test_a_zone_has_its_own_customers_and_a_share_is_kept_for_the_rest(workspace):
    line_id = north(workspace, length_km=30)
    trips(workspace, ("R1", 9, 800), ("F1", 9, 40), ("F2", 1, 25), ("", 3, 100))
    outlook, zones = line_zones(workspace, line_id, AS_OF), by_zone(workspace, line_id)
    assert (outlook.rows[0].zone, outlook.unplaced) == ("R1", 3)
    assert [zones[name].customers for name in ("R1", "F1", "F2")] == [800, 40, 25]
    assert zones["R1"].customer_minutes / zones["F1"].customer_minutes == pytest.approx(20, rel=0.4)
    assert (
        0.03
        < zones[REST].expected_failures / sum(z.expected_failures for z in zones.values())
        < 0.3
    )
    assert sum(row.length_km for row in zones.values()) == pytest.approx(30)
    assert zones["F1"].length_km > 2 * zones["F2"].length_km
    blocks = {block.name: block for block in line_document(outlook).blocks}
    assert {"estimated", "rest", "unplaced"} <= set(blocks)
    assert blocks["zones"].rows[0][:4] == ("R1", zones["R1"].length_km, "estimated", 9)


@pytest.mark.parametrize(("line_km", "rest_km"), [(10, None), (16, 6), (None, None)])
def test_listed_zones_share_by_length_and_leave_a_rest_only_if_they_fall_short(
    workspace, line_km, rest_km
):
    line_id = north(workspace, length_km=line_km)
    trips(workspace, ("", 12, 300))
    for name, km, customers in (("R1", 2.0, 900), ("F1", 8.0, 100)):
        sections.save_zone(
            workspace, ListedZone(line_id=line_id, name=name, length_km=km, customers=customers)
        )
    zones = by_zone(workspace, line_id)
    short, long = zones.pop("R1"), zones.pop("F1")
    assert (short.length_km, short.is_estimated) == (pytest.approx(2), False)
    assert long.expected_failures / short.expected_failures == pytest.approx(4)
    assert long.customer_minutes / short.customer_minutes == pytest.approx(4 / 9)
    assert [row.length_km for row in zones.values()] == pytest.approx([rest_km] * bool(rest_km))


def test_in_a_network_a_section_means_its_zone_and_an_unknown_name_means_none(workspace):
    line_id = feeder(workspace)
    trips(workspace, ("cb", 2, 1000), ("T2", 2, 1000), ("F1", 20, 100), ("Gone", 3, 10))
    zones = by_zone(workspace, line_id)
    found = {
        name: (row.recorded_failures, row.length_km, row.customers) for name, row in zones.items()
    }
    assert found == {"CB": (4, 4, 1000), "F1": (20, 4, 100)}
    assert 2 < zones["F1"].expected_failures / zones["CB"].expected_failures < 5


def test_a_network_gives_the_customers_that_the_log_lacks(workspace):
    feeder(workspace, repair_hours=3.0)
    trips(workspace, ("", 12, 0), lost=False)
    result = assessing.forecast_fleet(workspace, AS_OF)
    one_fault = (1000 + 100) / 2 * 180
    assert result.customer_minutes == pytest.approx([result.forecast.total.expected * one_fault])


def test_what_the_log_does_not_say_of_a_network_stays_unknown(workspace):
    assert calibrated_faults(workspace) is None
    feeder(workspace)
    assert np.isnan(calibrated_faults(workspace, AS_OF).per_year).all()
    bring_in(
        workspace, "line,start\n" + "".join(f"North,2020-0{n}-15 10:00\n" for n in range(1, 9))
    )
    faults = calibrated_faults(workspace, AS_OF)
    assert (faults.per_year > 0).all()
    assert np.isnan(faults.repair_hours).all()
    assert assessing.forecast_fleet(workspace, AS_OF).customer_minutes == [None]


def test_other_rules_keep_the_calibration(workspace):
    feeder(workspace)
    trips(workspace, ("CB", 6, 1000), ("F1", 6, 100))
    stored, other = (
        calibrated_faults(workspace, AS_OF, one) for one in (None, Rules(fuse_success=0.5))
    )
    assert stored.losses().customer_minutes.sum() == pytest.approx(minutes_ahead(workspace).sum())
    assert other.time_scale.tolist() == stored.time_scale.tolist()
    assert other.losses().customers.sum() > stored.losses().customers.sum()


@pytest.fixture(scope="module")
def simulated():
    return feeders.simulate(World(lines=30, years=4), seed=3)


@pytest.mark.parametrize("known", [LOG_ALONE, LISTED, NETWORK])
def test_zones_add_up_to_their_lines_and_the_best_km_hold_what_is_forecast(simulated, known):
    with closing(simulated.workspace(known)) as workspace:
        result = assessing.forecast_fleet(workspace, simulated.as_of)
    rows = result.zones.rows
    for model, failures, lost in zip(
        result.models, result.forecast.expected, result.customer_minutes, strict=True
    ):
        own = [row for row in rows if row.line == result.fleet.lines[model.line].name]
        assert sum(row.expected_failures for row in own) == pytest.approx(failures)
        assert sum(row.customer_minutes for row in own) == pytest.approx(lost)
        assert model.zones.shares.sum(axis=1) == pytest.approx(1)
        assert model.zones.has_rest == (known == LOG_ALONE)

    def truth(row):
        true = simulated.feeder(row.line)
        inside = true.within([row.zone], [one.zone for one in rows if one.line == row.line])
        return true.km[inside].sum(), true.losses()[1, inside].sum()

    ranked = sorted(rows, key=lambda row: -row.customer_minutes / row.length_km)
    stated = np.array([(row.length_km, row.customer_minutes) for row in ranked])
    true, is_best = (
        np.array(list(map(truth, ranked))),
        stated[:, 0].cumsum() < stated[:, 0].sum() / 5,
    )
    (km, minutes), (true_km, true_minutes) = (a[is_best].sum(0) / a.sum(0) for a in (stated, true))
    assert minutes / km == pytest.approx(true_minutes / true_km, rel=0.2)
    assert true_minutes / true_km > 2.5


def test_a_recloser_lowers_the_forecast_by_what_the_calibrated_network_says(simulated):
    with closing(simulated.workspace(NETWORK)) as workspace:
        as_of = simulated.as_of
        faults, before = calibrated_faults(workspace, as_of), minutes_ahead(workspace, as_of)
        true = simulated.feeders[0]
        name = min(true.names[1:], key=lambda site: true.losses({site: "recloser"})[1].sum())
        line_id = register.find_line(workspace, true.name).id
        changed = faults.with_changes([Change(faults.network.number_of(line_id, name), "recloser")])
        stated = (faults.losses().customer_minutes - changed.losses().customer_minutes).sum()
        with workspace.edit("Fit") as edit:
            fit_devices(edit, line_id, [name], "recloser", as_of - timedelta(days=1))
        after = minutes_ahead(workspace, as_of)
        assert name in by_zone(workspace, line_id, as_of)
        assert name not in by_zone(workspace, line_id, as_of - timedelta(days=2))
    assert stated > 0.005 * before[0]
    assert before[0] - after[0] == pytest.approx(stated, rel=0.01)
    assert after[1:] == pytest.approx(before[1:], rel=1e-3)


@pytest.mark.parametrize("years", [1, 6])
def test_the_smaller_faults_after_a_recloser_are_not_counted_twice(workspace, years):
    line_id = feeder(workspace, repair_hours=1.0)
    trips(workspace, ("CB", 24, 1000), ("F1", 24, 100))
    with workspace.edit("Fit") as edit:
        fit_devices(edit, line_id, ["T2"], "recloser", AS_OF)
    later = ("CB", 4 * years, 1000), ("T2", 4 * years, 400), ("F1", 8 * years, 100)
    trips(workspace, *later, first=datetime(2022, 1, 5), years=years)
    result = assessing.forecast_fleet(workspace, date(2022 + years, 1, 1))
    one_fault = result.forecast.customer_minutes[0] / result.forecast.total.expected
    assert one_fault == pytest.approx((1000 + 400 + 2 * 100) / 4 * 60, rel=0.03)


def work_on(workspace, line_id, day, zones, action="Trimming", **values):
    add_record(workspace, line_id, day, 0, planned=True, action=action, device=zones, **values)


def test_work_keeps_to_the_ground_that_its_zones_then_had(workspace):
    line_id, other = feeder(workspace), north(workspace, name="South")
    trips(workspace, ("CB", 6, 1000), ("F1", 6, 100))
    trips(workspace, ("Early", 6, 10), line="South")
    add_record(workspace, other, "2021-08-01", 60, device="Late")
    work_on(workspace, line_id, "2020-03-01", "cb")
    work_on(workspace, line_id, "2021-09-01", "CB")
    work_on(workspace, line_id, "2019-03-01", "Nowhere", share=0.25)
    work_on(workspace, other, "2021-03-01", REST)
    with workspace.edit("Fit") as edit:
        fit_devices(edit, line_id, ["T2"], "recloser", date(2021, 1, 1))
    work = past_actions(load_fleet(workspace, AS_OF), actions_of(TRIMMING))[0].work
    assert work.zones == (("CB",), ("CB", "T2"), (), ("Late", REST))
    assert work.share[:3] == pytest.approx([0.25, 0.5, 0.25], abs=0.06)


def test_a_zone_that_is_treated_again_counts_once():
    jobs = PastJobs.of([(0, 0, 0.4), (0, 100, 0.2), (0, 150, 0.1)], [("A", "B"), ("A",), ("C",)])
    coverage = ZoneTreatment(jobs, 200).coverage(np.array([[-1.0, 50, 120, 160, 250, 400]]))
    assert coverage[0] == pytest.approx([0, 0.4, 0.4, 0.5, 0.3, 0])


@pytest.mark.parametrize("listed", [[RECLOSER], []])
def test_fitting_a_device_is_no_preventive_work(workspace, listed):
    line_id = feeder(workspace)
    trips(workspace, ("CB", 12, 1000))
    work_on(workspace, line_id, "2021-01-01", "T2", action="Recloser")
    with workspace.edit("Fit") as edit:
        fit_devices(edit, line_id, ["T2"], "recloser", date(2021, 1, 1))
    counted = counted_work(load_fleet(workspace, AS_OF), listed)
    found = [(one.reduction, one.causes, len(one.treatment.work)) for _, one in counted]
    assert found == [(0, frozenset(), 0)] * len(listed)
    assert effects(workspace, AS_OF, listed).effects == []


def measured(world, seed, known):
    fleet = feeders.simulate(world, seed)
    with closing(fleet.workspace(known)) as workspace:
        return effects(workspace, fleet.as_of, actions_of(TRIMMING)).effects[0]


def test_work_on_the_worst_zones_is_measured():
    effect = measured(World(lines=50, years=6, trimmed=0.08), 0, LOG_ALONE)
    assert effect.verdict == HELPED
    assert effect.ratio.low < 0.4 < effect.ratio.high < 0.75


@pytest.mark.slow
@pytest.mark.parametrize("known", [LOG_ALONE, NETWORK])
@pytest.mark.parametrize(("reduction", "within"), [(0.6, 0.07), (0.0, 0.15)])
def test_the_luck_of_the_worst_zones_is_not_taken_for_an_effect(known, reduction, within):
    world = World(lines=100, years=6, trimmed=0.08, reduction=reduction)
    ratios = [measured(world, seed, known).ratio.value for seed in range(8)]
    assert 1 - np.mean(ratios) == pytest.approx(reduction, abs=within)


def test_treated_zones_keep_the_share_that_they_would_have_with_no_work():
    fleet = feeders.simulate(World(lines=40, years=8, trimmed=0.06, trim_years=(2,)), 2)
    with closing(fleet.workspace(NETWORK)) as workspace:
        actions.save(workspace, replace(actions_of(TRIMMING)[0], reduction=0.6))
        result = assessing.forecast_fleet(workspace, fleet.as_of)
    found, true, stated, left = [], [], 0, 0
    for line, _, names, _ in fleet.work:
        model, feeder = result.models[line], fleet.feeders[line]
        kind = [(one.family, one.is_storm) for one in model.group.kinds].index(
            ("vegetation", False)
        )
        found.append(model.zones.shares[0, model.zones.numbers(tuple(names)), kind].sum())
        inside, minutes = feeder.within(names), feeder.losses()[1]
        true.append(feeder.per_year[inside, TREE].sum() / feeder.per_year[:, TREE].sum())
        stated += result.customer_minutes[line]
        left += minutes.sum() - 0.6 * minutes[inside, TREE].sum()
    assert np.mean(found) == pytest.approx(np.mean(true), abs=0.05)
    assert stated == pytest.approx(left, rel=0.12)


def _awkward_sections(chance, line_ids):
    """Feeders with bare, empty and rated sections, new devices and ties. One may feed the next."""
    rows = []
    for line_id in line_ids:
        nodes = []
        for n in range(chance.randint(1, 6)):
            is_fed = rows and not n and chance.random() < 0.3
            start = rows[-1].to_node if is_fed else chance.choice(nodes or ["source"])
            device = chance.choice(["", "fuse", "recloser", "switch"]) if n or is_fed else "breaker"
            nodes.append(f"{line_id}.{n}")
            since = (
                date(chance.randint(2019, 2022), 6, 1) if device and chance.random() < 0.4 else None
            )
            figures = {
                "length_km": chance.choice([0.0, 0.0, 1.0, 5.0]),
                "customers": chance.choice([0, 0, 10, 300]),
                "failure_rate": chance.choice([None, None, 0.0, 0.5]),
            }
            ends = {"from_node": start, "to_node": nodes[-1]}
            rows.append(
                Section(
                    line_id=line_id,
                    name=f"S{n}",
                    device=device,
                    device_since=since,
                    **ends,
                    **figures,
                )
            )
    if len(rows) > 1:
        ends = {"from_node": rows[0].to_node, "to_node": rows[-1].to_node}
        rows.append(
            Section(
                line_id=line_ids[0], name="S9", device="tie", device_since=date(2020, 1, 1), **ends
            )
        )
    return rows


@pytest.mark.filterwarnings("error::RuntimeWarning")
@settings(max_examples=15)
@given(st.integers(0, 10**6))
def test_whatever_is_known_the_zones_and_the_network_add_up_to_the_forecast(seed):
    chance = random.Random(seed)
    with closing(open_scratch()) as workspace:
        ids = [north(workspace, name=f"L{n}", length_km=chance.choice([None, 8])) for n in range(4)]
        ids.append(add_line(workspace, "Later", records_from=date(2023, 1, 1)))
        chance.shuffle(ids)
        with workspace.edit("Add") as edit:
            if networked := ids[: chance.randint(0, 3)]:
                sections.store_sections(edit, _awkward_sections(chance, networked))
        for n in range(chance.randint(0, 4)):
            figures = {
                "length_km": chance.choice([None, 4.0, 9.0]),
                "customers": chance.choice([None, 0, 50]),
            }
            sections.save_zone(
                workspace, ListedZone(line_id=chance.choice(ids), name=f"S{n}", **figures)
            )
        customers = chance.choice([[""], ["", 0, 20, 900]])
        rows = ["line,start,duration_min,device,cause,customers,kind,action"]
        for n in range(chance.choice([1, 8, 80])):
            start = f"{date(2019, 1, 2) + timedelta(days=chance.randrange(1090))} 10:{n % 60:02}"
            device = chance.choice(["", REST, "S0", "S1", "S2", "S3", "S9"])
            kind = chance.choice(["forced,"] * 5 + ["planned,Trimming"])
            cause, out = chance.choice(["Tree", "Bird"]), chance.choice(customers)
            rows.append(f"L{chance.randrange(4)},{start},90,{device},{cause},{out},{kind}")
        bring_in(workspace, "\n".join(rows))
        actions.save(workspace, replace(actions_of(TRIMMING)[0], reduction=chance.choice([0.5, 1])))
        result = assessing.forecast_fleet(workspace, AS_OF)
        for line_id in ids:
            assert line_document(line_zones(workspace, line_id, AS_OF)).blocks
    found = zip(
        result.models, result.forecast.expected, result.forecast.customer_minutes, strict=True
    )
    for model, failures, minutes in (one for one in found if one[0].zones):
        zones, name = model.zones, result.fleet.lines[model.line].name
        own = [row for row in result.zones.rows if row.line == name]
        assert zones.shares.min() >= 0 <= zones.length_share.min()
        assert [*zones.shares.sum(axis=1).flat, zones.length_share.sum()] == pytest.approx(
            [1] * (zones.shares[:, 0].size + 1)
        )
        assert sum(row.expected_failures for row in own) == pytest.approx(failures)
        assert sum(row.customer_minutes or 0 for row in own) == pytest.approx(minutes)
        if feeder := zones.feeder:
            lost = feeder.faults.losses().customer_minutes[feeder.sections].sum()
            assert feeder.faults.per_year[feeder.sections].sum() == pytest.approx(failures)
            assert lost in (0, pytest.approx(minutes)) or not minutes


def test_the_diagram_has_a_device_that_was_fitted_after_an_old_log_ended():
    with closing(open_scratch()) as workspace:
        line_id = feeder(workspace)
        trips(workspace, ("CB", 12, 1000))
        before = trials.line_network(workspace, line_id)
        (bare,) = (one for one in sections.sections_of(workspace, line_id) if not one.device)
        tried = trials.try_devices(before, {bare.id: "recloser"})
        sections.set_devices(workspace, {bare.id: "recloser"}, now(workspace).date())
        after = trials.line_network(workspace, line_id)
    assert after.basis == trials.CALIBRATED and tried.minutes_saved > 0
    assert after.today.own_minutes == pytest.approx(tried.after.own_minutes)
