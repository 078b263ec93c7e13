from skebub.solvers.equilibrium import census
from skebub.solvers.equilibrium.solution import Status


def test_each_search_counts_for_the_root_that_it_ends_on(georges_bank, monkeypatch):
    annual_map = georges_bank.annual_map()
    found = census.take_census(annual_map, 0, 0)
    tipping = next(root for root in found.roots if root.status is Status.TIPPING_POINT)
    assert sum(found.hits) + found.failed == 1 + len(list(census.depleted_starts(annual_map)))

    monkeypatch.setattr(census, "depleted_starts", lambda _: [tipping.state] * 3)
    again = census.take_census(annual_map, 0, 0)
    assert [root.status for root in again.roots] == [Status.STABLE, Status.TIPPING_POINT]
    assert again.hits == [1, 3]
