"""Made-up webs whose indices can be worked out on paper, or by listing every path."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from skebub.api.network.indices import Indices
from skebub.solvers.network import cycling, required
from skebub.solvers.network.flows import Flows
from skebub.solvers.network.responses import agreement
from skebub.timestepper.food_web.mass_balance import mass_balance
from skebub.timestepper.food_web.web import FoodWeb, WebGroup


def web_of(*groups, landings=None, detritus_input=0.0):
    pool = WebGroup("Detritus", is_detritus=True, biomass=1.0, detritus_input=detritus_input)
    web = FoodWeb({each.name: each for each in (*groups, pool)}, {}, True, "EwE")
    if landings:
        web.add_fleet("Net").landings = landings
    web.send_waste_to("Detritus")
    return web


def plant():
    return WebGroup("Plant", autotrophy=1.0, biomass=10.0, pb=10.0)


def eater(name, biomass, pb, qb, unassimilated=0.2, **diet):
    return WebGroup(name, biomass=biomass, pb=pb, qb=qb, unassimilated=unassimilated, diet=diet)


def chain():
    grazer, hunter = eater("Grazer", 5, 2, 8, Plant=1), eater("Hunter", 1, 0.5, 4, 0.25, Grazer=1)
    return web_of(plant(), grazer, hunter, landings={"Hunter": 0.2})


def tangle(seed, count=7):
    """Every consumer may eat every other, itself, the plant, detritus and imports."""
    random, names = np.random.default_rng(seed), [f"G{number}" for number in range(count)]
    groups = []
    for name in names:
        meat = 0.02 * random.random(count) * (random.random(count) < 0.7)
        rest = random.dirichlet([3, 1, 1]) * (1 - meat.sum())
        diet = dict(zip([*names, "Plant", "Detritus", "Import"], [*meat, *rest], strict=True))
        groups.append(eater(name, random.uniform(0.8, 1.2), 2, random.uniform(6, 9), **diet))
    return web_of(plant(), *groups, landings={"G0": 0.1, "G1": 0.05}, detritus_input=3.0)


def indices(web):
    return Indices(mass_balance(web))


def test_a_chain_has_the_statistics_worked_out_on_paper():
    shares = np.array([10, 5, 1]) / 16
    expected = {
        "consumption": 44,
        "respiration": 22 + 2.5,
        "flow_to_detritus": 60 + 14 + 1.3,
        "exports": 75.3 + 0.2,
        "throughput": 219.3,
        "production": 110.5,
        "net_production": 100 - 24.5,
        "catch_level": 3,
        "gross_efficiency": 0.002,
        "connectance": 2 / 9,
        "system_omnivory": 0,
        "shannon": -shares @ np.log(shares),
        "finn": 0,
        "path_length": 2.193,
        "ppr_producers": 40 * 0.2 / 0.5,
        "ppr_detritus": 0,
        "ppr_percent": 100 * 16 / 175.3,
    }
    found = indices(chain())
    assert found.system[list(expected)].to_dict() == pytest.approx(expected)
    assert found.spine.loc["all", "efficiency"].to_list() == pytest.approx(
        [np.nan, 10, 5], nan_ok=True
    )
    assert found.unavailable()["transfer_efficiency"] == "that chain does not reach level IV"


def test_a_grazer_and_its_food_have_impacts_of_a_half():
    found = indices(web_of(plant(), eater("Grazer", 5, 2, 8, Plant=1)))
    assert found.impact.to_numpy()[:2, :2] == pytest.approx(np.array([[-1, 1], [-1, -1]]) / 2)
    keystones = found.groups.loc["Grazer", ["keystone_1", "keystone_2", "keystone_3"]]
    assert 10 ** keystones.to_numpy() == pytest.approx([0.5 * 2 / 3, 0.5 * 3, 0.5 * 2])


def test_a_fleet_starts_a_trophic_cascade():
    row = indices(chain()).impact.loc["Net", ["Hunter", "Grazer", "Plant"]]
    assert row.to_list() == pytest.approx([-2 / 5, 1 / 5, -1 / 5])


def test_a_fleet_gains_nothing_from_what_it_discards():
    web = chain()
    web.add_fleet("Dredge").discards = {"Grazer": 1.0}
    impact = indices(web).impact
    assert impact["Dredge"].to_numpy() == pytest.approx(0)
    assert impact.loc["Dredge", "Grazer"] < 0


def test_of_two_equal_biomasses_the_later_ranks_first():
    twins = (eater(name, 2, 2, 8, Plant=1) for name in ("First", "Second"))
    keystone = 10 ** indices(web_of(plant(), *twins)).groups["keystone_3"]
    assert keystone["First"] / keystone["Second"] == pytest.approx(3 / 2)


def test_a_loop_through_detritus_has_finns_index():
    """The worm returns half of its 40, and gets 40 of the 120 that pass through the pool."""
    found = indices(web_of(eater("Worm", 5, 2, 8, 0.25, Detritus=1), detritus_input=100.0))
    assert found.system["cycled_throughput"] == pytest.approx((40 + 120) * (1 / 2) * (1 / 3))
    assert found.system["finn"] == pytest.approx(100 * (160 / 6) / 260)


def test_a_web_that_nothing_leaves_has_no_finns_index():
    found = indices(web_of(eater("Worm", 5, 2, 8, 0.75, Detritus=1)))
    assert "for ever" in found.unavailable()["finn"]


@pytest.mark.parametrize(("links", "order"), [(np.roll(np.eye(4), 1, 0), 1), (np.ones((4, 4)), 0)])
def test_a_ring_is_all_ascendency_and_a_mesh_all_overhead(links, order):
    capacity = links.sum() * np.log2(links.sum())
    assert cycling.ascendency(np.pad(links, (0, 2)))["total"] == pytest.approx(
        {"ascendency": order * capacity, "overhead": (1 - order) * capacity, "capacity": capacity}
    )


def test_an_omnivore_is_split_between_two_levels():
    grazer, both = (
        eater("Grazer", 5, 2, 8, Plant=1),
        eater("Both", 1, 1, 4, Plant=0.25, Grazer=0.75),
    )
    found = indices(web_of(plant(), grazer, both))
    assert found.groups.loc["Both", "omnivory"] == pytest.approx(0.25 * 0.75)
    assert found.level_shares.loc["Both"].to_list() == pytest.approx([0, 0.25, 0.75])


@pytest.mark.parametrize("tool", ["EwE", "Rpath"])
@pytest.mark.parametrize("seed", range(3))
def test_all_that_enters_is_respired_or_exported_with_a_mixotroph_too(seed, tool):
    web = replace(tangle(seed), tool=tool)
    web.groups["G2"].autotrophy = 0.3
    found = indices(web)
    system, imports = found.system, found.flows.balance.imported.sum() + 3
    assert system["respiration"] + system["exports"] == pytest.approx(
        system["primary_production"] + imports
    )
    assert found.level_shares.sum(axis=1).to_numpy() == pytest.approx(1, abs=1e-3)


def test_the_order_of_the_groups_changes_nothing():
    web = tangle(0)
    turned = indices(replace(web, groups=dict(reversed(web.groups.items()))))
    for name, table in indices(web).frames().items():
        pd.testing.assert_frame_equal(turned.frames()[name], table, check_like=True, atol=1e-12)


def every_path(flows, path):
    """The worth of each path that goes on from this one, and the group that it ends in."""
    balance, predator = flows.balance, path[-1]
    for prey in set(np.flatnonzero(flows.diets[:, predator] > 1e-5)) - set(path):
        share = flows.diets[prey, predator]
        if not flows.consumption[prey]:
            yield share, flows.names[prey]
            continue
        cost = balance.qb[prey] / (balance.pb[prey] * balance.ee[prey])
        yield from ((share * cost * rest, end) for rest, end in every_path(flows, [*path, prey]))


@pytest.mark.parametrize("seed", range(3))
def test_ppr_is_the_sum_over_every_path(seed):
    flows = Flows(mass_balance(tangle(seed)))
    found = required.required(flows)
    for group in np.flatnonzero(flows.consumption):
        paths = pd.DataFrame(every_path(flows, [group]), columns=["worth", "end"])
        sums = flows.consumption[group] * paths.groupby("end")["worth"].sum()
        assert (found.producers[group], found.detritus[group], found.paths[group]) == pytest.approx(
            (sums["Plant"], sums["Detritus"], len(paths)), rel=1e-12
        )


def test_past_the_limit_a_sample_gives_ppr_within_its_error():
    flows = Flows(mass_balance(tangle(1)))
    exact, sample = required.required(flows), required.required(flows, most_steps=0)
    assert (exact.sampled.sum(), sample.sampled.sum()) == (0, 7)
    gaps = sample.producers + sample.detritus - exact.producers - exact.detritus
    assert (np.abs(gaps) <= 4 * sample.error).all()
    assert (sample.error <= 0.01 * exact.producers).all()


def test_a_catch_of_plants_requires_itself():
    assert indices(web_of(plant(), landings={"Plant": 3.0})).system["ppr_producers"] == 3


def test_prebal_passes_a_pyramid_and_names_what_is_odd():
    grazer, hunter = eater("Grazer", 1, 1, 5, Plant=1), eater("Hunter", 0.1, 0.1, 0.5, Grazer=1)
    checks = indices(web_of(plant(), grazer, hunter)).checks
    slopes = [checks[f"{name}_slope"].value for name in ("biomass", "pb", "qb")]
    assert slopes == pytest.approx([-1, -1, -1])
    assert [name for name, each in checks.items() if not each.usual] == ["biomass_span"]

    hunter = replace(hunter, biomass=3.0, pb=0.3)
    checks = indices(web_of(plant(), grazer, hunter, landings={"Hunter": 1.0})).checks
    assert {name: each.groups for name, each in checks.items() if each.usual is False} == {
        "biomass_span": [],
        "level_3_over_prey": [],
        "pr_above_1": ["Hunter"],
        "predation_above_production": ["Grazer"],
        "catch_above_production": ["Hunter"],
    }


def test_signs_are_compared_only_where_both_methods_find_an_effect():
    impact = np.array([0.5, -0.2, 0.01, 0.3, 0.0, np.nan])
    response = np.array([2.0, 0.1, 0.5, 0.0, 1.0, np.nan])
    assert agreement(impact, response) == (3, 2 / 3, 2, 1 / 2, 1)
