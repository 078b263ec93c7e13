"""Where diet rules meet the month: they stand in for its middle stage."""

from typing import cast

import numpy as np

from skebub.base.arrays import Indices, Vector
from skebub.base.errors import SolutionError, require_between, require_known
from skebub.solvers.diets.market import DietRule, Market, Web
from skebub.timestepper.engine.annual_map import AnnualMap
from skebub.timestepper.engine.kernel_map import KernelMap
from skebub.timestepper.engine.memory import Records

METHODS = ("logistic", "lp-pyomo", "lp-cvxpy", "bounded", "cautious")
DEFAULT_BAND = 0.10

_STAGE = "feeding"


class Feeding:
    """A map's feeding stage, seen as a market. Its model must have the ability `diets`."""

    def __init__(self, annual_map: AnnualMap) -> None:
        self._map = annual_map = cast(KernelMap, annual_map)
        _, groups, links = annual_map.load(annual_map.start)[1]
        predator, prey = np.array(annual_map.blueprint.links, np.intp).reshape(-1, 2).T
        self._used = np.flatnonzero((groups["apex"][predator] == 0) & (links["input_share"] > 0))
        self._share = links["input_share"][self._used]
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

        def stage(month: int, records: Records) -> None:
            market = self._market(records)
            flows = allocate(rule, market, month)
            _, groups, links = records
            need = market.need[self.web.predator]
            links["share"] = links["input_share"]
            links["share"][self._used] = np.divide(
                flows, need, out=self._share.copy(), where=need > 0
            )
            groups["demand"], groups["served"] = self.web.by_prey(flows), 1.0

        return self._map.with_stage(_STAGE, stage)

    def markets(self, state: Vector) -> list[Market]:
        """Each month's, in the year that the map itself runs from `state`."""
        found = []

        def stage(month: int, records: Records) -> None:
            found.append(self._market(records))
            self._map.kernels("step").feeding(month, records)

        self._map.with_stage(_STAGE, stage).step(state)
        return found

    def _market(self, records: Records) -> Market:
        groups = records[1]
        return Market(self.web, self._share, groups["need"].copy(), groups["allowance"].copy())


def allocate(rule: DietRule, market: Market, month: int) -> Vector:
    """A rule's flows, or an error that names the month."""
    try:
        return rule.allocate(market)
    except SolutionError as error:
        raise SolutionError(f"The diet program failed in month {month}: {error}.") from None


class _Logistic(DietRule):
    """The generated stage, run on its own."""

    def __init__(self, annual_map: KernelMap, used: Indices) -> None:
        self._map, self._used = annual_map, used

    def allocate(self, market: Market) -> Vector:
        _, groups, links = records = self._map.load(self._map.start)[1]
        groups["need"], groups["allowance"] = market.need, market.allowance
        links["input_share"][self._used] = market.share
        self._map.kernels("step").feeding(1, records)
        web = market.web
        flows: Vector = (
            market.need[web.predator] * links["share"][self._used] * groups["served"][web.prey]
        )
        return flows
