from skebub.solvers.equilibrium.relaxation import relax
from skebub.solvers.equilibrium.solution import Status


def test_a_short_last_step_does_not_make_an_equilibrium(georges_bank):
    end = relax(georges_bank.relaxation(), tolerance=0.1)
    assert end.last_step < 0.1 < end.annual_change
    assert end.solution.status is Status.NOT_CONVERGED
