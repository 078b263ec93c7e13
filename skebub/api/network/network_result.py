"""A web's indices as findings, tables and pictures, beside those before a change."""

from __future__ import annotations

import functools
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, Self

import pandas as pd

from skebub.api.common.result import Result
from skebub.api.ecopath.imbalance import impossibilities
from skebub.api.network import wording
from skebub.api.network.indices import Indices
from skebub.api.network.labels import SYSTEM
from skebub.base.errors import NotApplicable, listing, require_known
from skebub.solvers.network import prebal
from skebub.solvers.network.flows import ratio
from skebub.solvers.network.responses import Agreement, agreement
from skebub.timestepper.schema.model import Model

if TYPE_CHECKING:
    import xarray as xr
    from matplotlib.figure import Figure

FIGURES = {
    "impact": "Mixed trophic impact",
    "responses": "Mixed trophic impact and the exact response",
    "keystoneness": "Keystoneness",
    "spine": "Lindeman spine",
    "prebal": "PREBAL",
}
Topic = Literal["impacts", "structure", "checks"]
_DRAWN = {
    "impacts": ("keystoneness", "impact", "responses"),
    "structure": ("spine",),
    "checks": ("prebal",),
}
_SHOWN_IMPACTS = 12
_VISIBLE = 5e-3
"""A smaller difference between the two tools' trophic levels is not worth a column."""
_GROUP_HEADINGS = {
    "trophic_level": "Level",
    "omnivory": "Omnivory",
    "relative_total_impact": "Impact",
    "keystone_1": "KS1",
    "keystone_2": "KS2",
    "keystone_3": "KS3",
}
_SPINE_HEADINGS = {
    "biomass": "Biomass",
    "throughput": "Throughput",
    "predation": "Eaten",
    "export": "Export",
    "flow_to_detritus": "To detritus",
    "respiration": "Respired",
    "efficiency": "TE %",
}


class Excerpt(NamedTuple):
    findings: list[str]
    warnings: list[str]
    tables: dict[str, pd.DataFrame]
    figures: dict[str, Figure]


@dataclass(frozen=True, repr=False, eq=False)
class Network(Result):
    _indices: Indices
    model: Model | None
    _notes: list[str]
    at_equilibrium: bool = False
    """The flows are those of the model's equilibrium, not of the balanced web."""
    response: pd.DataFrame | None = None
    """The model's exact counterpart of `impact`, on its dynamic groups and its fleets."""
    before: Network | None = None
    changes: dict[str, Any] = field(default_factory=dict)
    _figure: str = "impact"
    _on_responses: tuple[str, ...] = ()

    @property
    def system(self) -> pd.Series:
        return self._indices.system

    @property
    def groups(self) -> pd.DataFrame:
        return self._indices.groups

    @property
    def impact(self) -> pd.DataFrame:
        """Of each row on each column."""
        return self._indices.impact

    @property
    def title(self) -> str:
        return f"Network indices: {self._name}"

    @property
    def succeeded(self) -> bool:
        return self._indices.is_balanced

    def noting(self, note: str) -> Self:
        return replace(self, _on_responses=(note,))

    def showing(self, figure: str) -> Self:
        """The same result, whose `plot` is by default this one."""
        require_known(figure, FIGURES, "figure")
        return replace(self, _figure=figure)

    def findings(self) -> list[str]:
        indices, lines = self._indices, self._findings()
        if not self.succeeded:
            return [wording.imbalance(indices), *lines["checks"]]
        old = self.before
        change = [wording.change(self.changes, old.system, self.system)] if old else []
        return [*change, *(line for each in lines.values() for line in each)]

    def _findings(self) -> dict[Topic, list[str]]:
        indices = self._indices
        # That a pool is harmed by whoever eats it is no finding.
        pools = [
            name for name, each in indices.flows.balance.web.groups.items() if each.is_detritus
        ]
        lines: dict[Topic, list[str | None]] = {
            "impacts": [
                wording.keystones(indices),
                wording.strongest(self._pairs.drop(pools, level=1, errors="ignore")),
                self._agreement and wording.signs(self._agreement),
            ],
            "structure": [
                wording.throughput(indices, self._unit, at_equilibrium=self.at_equilibrium),
                wording.efficiency(indices),
                wording.fishery(indices),
            ],
            "checks": [wording.prebal(indices)],
        }
        return {topic: list(filter(None, each)) for topic, each in lines.items()}

    def about(self, topic: Topic) -> Excerpt:
        """What it has to say of one topic."""
        drawn = (name for name in _DRAWN[topic] if not self._lacking(name))
        on_flows = [each for each in self.warnings() if each not in self._on_responses]
        return Excerpt(
            self._findings()[topic],
            {"impacts": [*self._on_responses], "structure": on_flows}.get(topic, []),
            {caption: table for each, caption, table in self._tables() if each == topic},
            {FIGURES[name]: self.plot(name) for name in drawn},
        )

    def around(self, name: str) -> pd.DataFrame:
        """The strongest effects that one group or fleet has on others, and others on it."""
        acting, on = (self._pairs.index.get_level_values(level) == name for level in (0, 1))
        sides = [self._pairs[side].head(_SHOWN_IMPACTS // 2) for side in (acting, on)]
        return self._impact_table(pd.concat(sides))

    def headline(self) -> list[str]:
        return self.findings()[: 2 if self.succeeded else 1]

    def warnings(self) -> list[str]:
        indices, uses_model = self._indices, self.at_equilibrium or self.response is not None
        return [
            *self._notes,
            *self._on_responses,
            *impossibilities(indices.flows.balance),
            *indices.doubts(),
            *(wording.lacks(indices) if self.succeeded else ()),
            *(self.model.caveats if self.model and uses_model else ()),
        ]

    def tables(self) -> dict[str, pd.DataFrame]:
        return {caption: table for _, caption, table in self._tables()}

    def _tables(self) -> list[tuple[Topic, str, pd.DataFrame]]:
        unit, indices = self._unit, self._indices
        keystones = "" if self.before else ", and three indices of keystoneness (KS)"
        percent = ", with the response in % for 1% more" * (self.response is not None)
        strongest = self._impact_table(self._pairs.head(_SHOWN_IMPACTS))
        tables: list[tuple[Topic, str, pd.DataFrame]] = [
            ("structure", "The whole web", self._system_table()),
            (
                "impacts",
                f"Groups, with total impact over the greatest{keystones}",
                self._group_table(),
            ),
            ("impacts", f"The strongest effects of one on another{percent}", strongest),
        ]
        if self.succeeded:
            spine = indices.spine.loc["all", list(_SPINE_HEADINGS)].rename(columns=_SPINE_HEADINGS)
            parts = indices.ascendency.rename(columns=str.capitalize)
            caption = f"The Lindeman spine, in {unit} and per year, with transfer efficiency"
            tables.append(("structure", caption, spine))
            tables.append(("structure", f"Ascendency, in {unit} a year × bits", parts))
        checks = self._check_table()
        suspects = checks.pop("Groups")
        suspects = suspects[suspects != ""].to_frame()
        tables.append(("checks", "PREBAL: advice on the inputs", checks))
        tables.append(("checks", "PREBAL: groups to look at, the worst first", suspects))
        return [each for each in tables if len(each[-1])]

    def to_dict(self) -> dict[str, Any]:
        content = {"unit": self._unit, "at_equilibrium": self.at_equilibrium}
        content |= self._indices.to_dict()
        if self.response is not None and self._agreement is not None:
            content["response"] = self.response.to_dict("index")
            content["sign_agreement"] = self._agreement._asdict()
        if self.before is not None:
            content |= {"changes": self.changes, "before": self.before.to_dict()}
        return content

    def to_frame(self) -> pd.DataFrame:
        """A line for each number: its table, row and column, and its value before any change."""
        cells = {name: table.stack(future_stack=True) for name, table in self._frames().items()}
        values = pd.concat(cells, names=["table", "row", "column"]).to_frame("value")
        if self.before is None:
            return values
        old = self.before.to_frame()["value"]
        return pd.concat([values, old.rename("before")], axis=1, sort=False)

    def to_dataset(self) -> xr.Dataset:
        import xarray as xr

        indices = self._indices
        arrays = {"system": self.system, "impact": self.impact, **self.groups}
        arrays["checks"] = self._frames()["checks"]["value"]
        if self.response is not None:
            arrays["response"] = self.response.reindex_like(self.impact)
        if self.succeeded:
            arrays |= {**indices.ascendency, "level_shares": indices.level_shares}
            axes = [indices.spine.index.unique(name) for name in ("chain", "level")]
            for name, column in indices.spine.items():
                arrays[f"spine_{name}"] = pd.DataFrame(
                    column.to_numpy().reshape(len(axes[0]), -1), *axes
                )
        dataset = xr.Dataset({name: xr.DataArray(each) for name, each in arrays.items()})
        if self.before is not None:
            old = self.before.to_dataset()
            old = old.rename({name: f"{name}_before" for name in old.data_vars})
            labels = {
                axis: index.union(dataset.indexes.get(axis, index), sort=False)
                for axis, index in old.indexes.items()
            }
            dataset = xr.merge([old, dataset], join="outer").reindex(labels)
        return dataset.assign_attrs(unit=self._unit)

    def plot(self, figure: str | None = None) -> Figure:
        """`impact`, `responses`, `keystoneness`, `spine` or `prebal`."""
        from skebub.plots.network import groups, impact, spine

        require_known(figure := figure or self._figure, FIGURES, "figure")
        if lack := self._lacking(figure):
            raise NotApplicable(f"there is no figure of {figure}: {lack}")
        title = f"{FIGURES[figure]}: {self._name}"
        match figure:
            case "impact":
                return impact.plot_impact(title, self.impact)
            case "responses":
                return impact.plot_responses(title, *self._compared, self._agreement_words())
            case "keystoneness":
                return groups.plot_keystoneness(title, self.groups)
            case "spine":
                means = self.system.filter(like="transfer_efficiency")
                return spine.plot_spine(title, self._indices.spine, means, self._unit)
            case _:
                return groups.plot_prebal(title, *self._prebal_data(), self._unit)

    def figures(self) -> dict[str, Figure]:
        return {FIGURES[name]: self.plot(name) for name in FIGURES if not self._lacking(name)}

    def _lacking(self, figure: str) -> str | None:
        if figure == "responses" and self.response is None:
            if self.model is None:
                return "it needs a model; make one of Ecopath's files with --dynamics"
            if not self.succeeded:
                return "the web is out of balance"
            return " ".join(self._on_responses).rstrip(".") or "--no-exact leaves them out"
        if figure == "spine" and not self.succeeded:
            return "the web is out of balance"
        return None if figure in ("spine", "prebal") else self._indices.unavailable().get("impact")

    @property
    def _name(self) -> str:
        return self._indices.flows.balance.web.title

    @property
    def _unit(self) -> str:
        return self._indices.flows.balance.web.unit

    def _frames(self) -> dict[str, pd.DataFrame]:
        frames = self._indices.frames() | {"response": self.response}
        return {name: table for name, table in frames.items() if table is not None and table.size}

    @functools.cached_property
    def _pairs(self) -> pd.Series:
        """The impacts of one on another, the strongest first. A fleet's gain from what it catches
        goes without saying."""
        pairs = self.impact[self.groups.index].rename_axis(columns="on").stack(future_stack=True)
        pairs = pairs[[acting != on for acting, on in pairs.index]]
        return pairs[pairs.abs() > 0].sort_values(key=abs, ascending=False, kind="stable")

    @functools.cached_property
    def _compared(self) -> tuple[pd.DataFrame, pd.DataFrame]:
        """Impacts and responses of the same pairs, without each one's effect on itself."""
        assert self.response is not None
        exact = self.response.loc[:, self.response.columns.isin(self.impact.columns)]
        exact = exact.mask(exact.index.to_numpy()[:, None] == exact.columns.to_numpy())
        return self.impact.reindex_like(exact).where(exact.notna()), exact

    @functools.cached_property
    def _agreement(self) -> Agreement | None:
        if self.response is None:
            return None
        return agreement(*(table.to_numpy() for table in self._compared))

    def _agreement_words(self) -> str:
        found = self._agreement
        return f"{found.share:.0%} of {found.pairs:,} signs agree" if found and found.pairs else ""

    def _prebal_data(self) -> tuple[pd.DataFrame, dict[str, prebal.Line]]:
        flows = self._indices.flows
        values = prebal.quantities(flows)
        lines = {name: prebal.line(flows.levels, each) for name, each in values.items()}
        efficiency = ratio(flows.production - flows.primary_production, flows.consumption)
        return pd.DataFrame({"level": flows.levels, **values, "pq": efficiency}, flows.names), lines

    def _system_table(self) -> pd.DataFrame:
        table = self.system.to_frame("Value")
        if self.before is not None:
            old = self.before.system
            change = 100 * (self.system - old) / old.abs().where(old != 0)
            table = pd.DataFrame({"Before": old, "After": self.system, "Change %": change.round(2)})
        table = table.dropna(how="all")
        table["Unit"] = [SYSTEM[name].unit.replace("{biomass}", self._unit) for name in table.index]
        return table.rename(index=lambda name: SYSTEM[name].name)

    def _group_table(self) -> pd.DataFrame:
        groups = self.groups
        table = groups[list(_GROUP_HEADINGS)].rename(columns=_GROUP_HEADINGS)
        if self.before is not None:
            old = self.before.groups
            table = table[["Level", "Impact"]].reindex(old.index.union(groups.index, False))
            table.insert(0, "Level before", old["trophic_level"])
            table.insert(2, "Impact before", old["relative_total_impact"])
            grown = groups["biomass"].reindex(table.index, fill_value=0) / old["biomass"] - 1
            table.insert(0, "Biomass change %", (100 * grown).round(1))
        elif (groups["rpath_trophic_level"] - groups["trophic_level"]).abs().max() > _VISIBLE:
            table.insert(1, "Level in Rpath", groups["rpath_trophic_level"])
        return table.round(3)

    def _impact_table(self, pairs: pd.Series) -> pd.DataFrame:
        table = pairs.to_frame("Mixed impact")
        if self.before is not None:
            table.insert(0, "Before", self.before._pairs)
        if self.response is not None:
            table["Exact response"] = self.response.stack(future_stack=True)
        return table.rename_axis(["more of", "acts on"]).round(3)

    def _check_table(self) -> pd.DataFrame:
        checks = self._indices.checks.values()
        rows = [
            (each.value, each.expected, each.usual, listing(each.groups, most=5)) for each in checks
        ]
        index = pd.Index([each.about for each in checks], name="check")
        return pd.DataFrame(rows, index, ["Value", "Usually", "As usual", "Groups"], object)
