from skebub.solvers.equilibrium.settling import settle
from skebub.solvers.equilibrium.solution import Status


def test_a_swing_that_dies_away_is_no_cycle(georges_bank):
    annual_map = georges_bank.annual_map()
    assert settle(annual_map, most_years=60).status is Status.NOT_CONVERGED
    assert settle(annual_map).status is Status.STABLE
