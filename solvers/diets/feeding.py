"""Where diet rules meet the month: they stand in for its middle stage."""

from typing import cast

import numpy as np

from skebub.base.arrays import Indices, Vector
from skebub.base.errors import SolutionError, require_between, require_known
from skebub.solvers.diets.market import DietRule, Market, Web
from skebub.timestepper.engine.annual_map import AnnualMap
from skebub.timestepper.engine.kernel_map import KernelMap
from skebub.timestepper.engine.memory import Fields

METHODS = ("logistic", "lp-pyomo", "lp-cvxpy", "bounded", "cautious")
DEFAULT_BAND = 0.10

_STAGE = "feeding"


class Feeding:
    """A map's feeding stage, seen as a market. Its model must have the ability `diets`."""

    def __init__(self, annual_map: AnnualMap) -> None:
        self._map = annual_map = cast(KernelMap, annual_map)
        apex, self._input = map(annual_map.prepared, ("apex", "input_share"))
        predator, prey = np.array(annual_map.blueprint.links, np.intp).reshape(-1, 2).T
        self._used = np.flatnonzero((apex[predator] == 0) & (self._input > 0))
        self._share = self._input[self._used]
        self.web = Web(annual_map.groups, predator[self._used], prey[self._used])

    def rule(self, method: str, band: float = DEFAULT_BAND) -> DietRule:
        """The libraries are imported only for the method that needs them."""
        require_known(method, METHODS, "feeding method")
        require_between("band", band, 0, 1)
        if method == "logistic" or not len(self._used):
            return self.logistic()
        if method == "lp-pyomo":
            from skebub.solvers.diets.pyomo_program import PyomoProgram

            return PyomoProgram(self.web)
        from skebub.solvers.diets.cvxpy_programs import CautiousProgram, CvxpyProgram

        if method == "cautious":
            return CautiousProgram(self.web)
        return CvxpyProgram(self.web, band if method == "bounded" else None)

    def logistic(self, passes: int | None = None) -> DietRule:
        settings = {} if passes is None else {"passes": passes}
        return _Logistic(self._map.with_settings(settings), self._used)

    def map_with(self, rule: DietRule) -> KernelMap:
        """The annual map with this rule in place of the generated one."""

        def stage(month: int, fields: Fields) -> None:
            market = self._market(fields)
            flows = allocate(rule, market, month)
            need, share = market.need[self.web.predator], self._input.copy()
            share[self._used] = np.divide(flows, need, out=self._share.copy(), where=need > 0)
            fields.set(share=share, demand=self.web.by_prey(flows), served=1.0)

        return self._map.with_stage(_STAGE, stage)

    def markets(self, state: Vector) -> list[Market]:
        """Each month's, in the year that the map itself runs from `state`."""
        found = []

        def stage(month: int, fields: Fields) -> None:
            found.append(self._market(fields))
            self._map.take(_STAGE, month, fields)

        self._map.with_stage(_STAGE, stage).step(state)
        return found

    def _market(self, fields: Fields) -> Market:
        return Market(self.web, self._share, fields.get("need"), fields.get("allowance"))


def allocate(rule: DietRule, market: Market, month: int) -> Vector:
    """A rule's flows, or an error that names the month."""
    try:
        return rule.allocate(market)
    except SolutionError as error:
        raise SolutionError(f"The diet program failed in month {month}: {error}.") from None


class _Logistic(DietRule):
    """The generated stages from feeding on, run on their own."""

    def __init__(self, annual_map: KernelMap, used: Indices) -> None:
        self._map, self._used = annual_map, used

    def allocate(self, market: Market) -> Vector:
        fields = self._map.load(self._map.start)
        share = fields.get("input_share")
        share[self._used] = market.share
        fields.set(need=market.need, allowance=market.allowance, input_share=share)
        for stage in (_STAGE, "update"):
            self._map.take(stage, 1, fields)
        return fields.get("eaten")[self._used]
