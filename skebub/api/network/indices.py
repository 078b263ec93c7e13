"""All the indices of one balanced web, as labelled tables."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import asdict
from typing import Any

import numpy as np
import pandas as pd

from skebub.api.common.result import readable
from skebub.api.network.labels import SYSTEM
from skebub.base.arrays import Vector
from skebub.solvers.network import cycling, impact, prebal, required, spine, statistics
from skebub.solvers.network.flows import Flows, ratio
from skebub.timestepper.food_web.mass_balance import MassBalance

LEVELS = ("I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX", "X")
_TRACE = 1e-3
"""The spine ends with the last level that holds this share of some group."""
_NOTABLE = 0.01
_ROUNDING = 1e-6


class Indices:
    """A web that is out of balance has negative flows, so it gets only what its inputs give."""

    def __init__(self, balance: MassBalance) -> None:
        self.flows = flows = Flows(balance)
        self.is_balanced = not balance.overused.any()
        self.checks = prebal.checks(flows)
        actors = [*flows.names, *balance.web.fleets]
        effects = impact.mixed_impact(flows)
        self.impact = pd.DataFrame(
            effects, pd.Index(actors, name="acting"), pd.Index(actors, name="on")
        )
        self.ascendency, self.spine, self.level_shares = (pd.DataFrame() for _ in range(3))
        self._catch_error = 0.0
        self._system = statistics.structure(flows)
        self._groups: dict[str, Vector] = {
            "trophic_level": flows.levels,
            "rpath_trophic_level": balance.trophic_level,
            "biomass": balance.biomass,
            "production": flows.production,
            "consumption": flows.consumption,
            "respiration": flows.respiration,
            "catch": balance.catch,
            "omnivory": statistics.omnivory(flows),
            **impact.keystoneness(flows, effects),
        }
        if self.is_balanced:
            self._add_cycling()
            self._add_spine()
            self._add_required()
        self.system = pd.Series(self._system).reindex(list(SYSTEM)).rename_axis("index")
        self.groups = pd.DataFrame(self._groups, pd.Index(flows.names, name="group"))

    def _add_cycling(self) -> None:
        matrix = cycling.flow_matrix(self.flows)
        parts = cycling.ascendency(matrix)
        self.ascendency = pd.DataFrame.from_dict(parts, "index").rename_axis("flows")
        whole = parts["total"]
        self._system |= statistics.totals(self.flows) | cycling.cycling(matrix) | whole
        order = ratio(whole["ascendency"], whole["capacity"])
        self._system["relative_ascendency"] = 100 * float(order)
        self._groups["flow_to_detritus"] = self.flows.to_detritus

    def _add_spine(self) -> None:
        weights = spine.level_weights(self.flows)
        columns = spine.spine(self.flows, weights)
        means = spine.mean_efficiency(columns["efficiency"])
        for chain, mean in zip(spine.CHAINS, means.tolist(), strict=True):
            self._system[f"transfer_efficiency_{chain}".removesuffix("_all")] = mean
        reached = np.flatnonzero(weights[-1].max(axis=1) >= _TRACE).max(initial=0) + 1
        levels = LEVELS[:reached]
        self.spine = pd.DataFrame(
            {name: values[:, : len(levels)].ravel() for name, values in columns.items()},
            pd.MultiIndex.from_product([spine.CHAINS, levels], names=["chain", "level"]),
        )
        self.level_shares = pd.DataFrame(
            weights[-1, : len(levels)].T,
            pd.Index(self.flows.names, name="group"),
            pd.Index(levels, name="level"),
        )

    def _add_required(self) -> None:
        flows = self.flows
        food = required.required(flows)
        catch = required.required_by_catch(flows, food)
        self._groups |= {
            "ppr_producers": food.producers,
            "ppr_detritus": food.detritus,
            "ppr_error": food.error,
            "paths": food.paths,
            "catch_ppr_producers": catch.producers,
            "catch_ppr_detritus": catch.detritus,
        }
        producers, detritus = catch.producers.sum(), catch.detritus.sum()
        # EwE counts imported detritus twice here.
        supply = flows.primary_production + flows.balance.inflow + flows.detritus_import
        self._system |= {
            "ppr_producers": producers,
            "ppr_detritus": detritus,
            "ppr_percent": 100 * float(ratio(producers + detritus, supply.sum())),
        }
        self._catch_error = float(ratio(np.linalg.norm(catch.error), producers + detritus, 0))

    def unavailable(self) -> dict[str, str]:
        """Why each index that is missing is so."""
        reasons = {
            name: SYSTEM[name].lack if name in self._system else "the web is out of balance"
            for name in self.system.index[self.system.isna()]
        }
        if self.impact.isna().all(axis=None):
            reasons["impact"] = "the effects along the web's loops have no one sum"
        return reasons

    def doubts(self) -> Iterator[str]:
        """What makes the indices of flows less than exact."""
        if not self.is_balanced:
            return
        flows, balance, web = self.flows, self.flows.balance, self.flows.balance.web
        if (sampled := self.groups[self.groups["paths"].isna()]).size:
            worst = (
                sampled["ppr_error"] / sampled[["ppr_producers", "ppr_detritus"]].sum(axis=1)
            ).max()
            yield (
                f"The paths of {len(sampled)} groups are too many to sum within the limit of "
                f"{required.MOST_STEPS:,} steps, so their PPR comes from a sample of them. Its "
                f"standard error is at most {100 * worst:.2g}% for a group"
                + f", and {100 * self._catch_error:.2g}% for the catch" * bool(self._catch_error)
                + "."
            )
        scale = _ROUNDING * (flows.consumption + flows.production + balance.inflow)
        for what, values in {"respiration": flows.respiration, "export": balance.export}.items():
            if (negative := values < -scale).any():
                yield (
                    f"The {what} of {web.listing(negative)} is negative. It counts so in the "
                    "totals, and as 0 in cycling and ascendency."
                )
        dead = (balance.other_mortality + balance.unassimilated)[flows.living].sum()
        if (stray := dead - flows.to_detritus[flows.living].sum()) > _NOTABLE * dead:
            yield (
                f"The detritus fates leave out {readable(stray)} {web.unit} a year of dead matter "
                f"({stray / dead:.0%}). As in EwE, it is in neither the flows into detritus nor "
                "the exports."
            )

    def frames(self) -> dict[str, pd.DataFrame]:
        """Every number, by table."""
        values = pd.Series({name: each.value for name, each in self.checks.items()}, dtype=float)
        return {
            "system": self.system.to_frame("value"),
            "groups": self.groups,
            "impact": self.impact,
            "ascendency": self.ascendency,
            **{f"spine_{chain}": table for chain, table in self._chains().items()},
            "level_shares": self.level_shares,
            "checks": values.rename_axis("check").to_frame("value"),
        }

    def to_dict(self) -> dict[str, Any]:
        return {
            "balanced": self.is_balanced,
            "system": self.system.to_dict(),
            "groups": self.groups.to_dict("index"),
            "impact": self.impact.to_dict("index"),
            "ascendency": self.ascendency.to_dict("index"),
            "spine": {chain: table.to_dict("index") for chain, table in self._chains().items()},
            "level_shares": self.level_shares.to_dict("index"),
            "checks": {name: asdict(each) for name, each in self.checks.items()},
            "unavailable": self.unavailable(),
        }

    def _chains(self) -> dict[str, pd.DataFrame]:
        return {chain: self.spine.loc[chain] for chain in spine.CHAINS if self.is_balanced}
