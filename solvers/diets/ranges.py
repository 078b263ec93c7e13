"""How little the linear program decides: the range of each flow over all its optima."""

import highspy
import numpy as np

from skebub.base.arrays import Vector
from skebub.base.errors import SolutionError
from skebub.solvers.diets.market import Market
from skebub.solvers.diets.program import scaled_limits


def flow_ranges(market: Market, optimum: Vector) -> tuple[Vector, Vector]:
    """The least and the greatest flow that each link carries in any solution as good as `optimum`.

    That takes two programs a link. They differ only in their costs, so HiGHS is driven directly,
    each solve starting where the last one ended.
    """
    web, count = market.web, len(optimum)
    limits, unit = scaled_limits(market)
    hungry, scarce = market.bottleneck(optimum)
    usable = hungry[web.predator] | ~scarce[web.prey]
    full = np.concatenate([~hungry, scarce])
    sums = web.incidence()
    reached = np.minimum(np.asarray(sums @ optimum) / (unit or 1), limits)

    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.addVars(count, np.zeros(count), np.where(usable, highspy.kHighsInf, 0.0))
    lowest = np.where(full, reached, 0.0)
    highs.addRows(len(limits), lowest, limits, sums.nnz, sums.indptr[:-1], sums.indices, sums.data)

    least, greatest = optimum.copy(), optimum.copy()
    ceiling = np.minimum(market.need[web.predator], market.allowance[web.prey])
    for link in np.flatnonzero(usable).tolist():
        # Every solution is an optimum, so each also settles the links it leaves empty or full.
        for cost in (1.0, -1.0):
            if least[link] <= 0 if cost > 0 else greatest[link] >= ceiling[link]:
                continue
            highs.changeColCost(link, cost)
            highs.run()
            if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
                raise SolutionError(f"HiGHS found no range for the link {web.links[link]}")
            flows = np.clip(unit * np.array(highs.getSolution().col_value), 0, ceiling)
            least, greatest = np.minimum(least, flows), np.maximum(greatest, flows)
        highs.changeColCost(link, 0.0)
    return least, greatest
