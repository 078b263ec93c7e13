"""The numbers that the 1979 SKEBUB needs, its search, and the prediction map that follows it."""

import bisect
from collections.abc import Mapping
from typing import Annotated, ClassVar, Literal, Self

import numpy as np
from pydantic import AfterValidator, Field

from skebub.base.errors import InputError, SolutionError, listing
from skebub.timestepper.engine.annual_map import Relaxation
from skebub.timestepper.engine.blueprint import Blueprint, StateBlock
from skebub.timestepper.engine.kernel_map import KernelMap
from skebub.timestepper.schema.effects import REGULATION
from skebub.timestepper.schema.kinds import (
    ApexGroup,
    Forced,
    SeasonalStock,
    Web,
    WebModel,
    kind_of,
)
from skebub.timestepper.schema.model import Group, Model
from skebub.timestepper.schema.parameters import Address
from skebub.timestepper.schema.validation import (
    Count,
    Fraction,
    GroupName,
    NonNegative,
    PerDay,
    PerMonth,
    Positive,
    SomeBiomass,
    Unit,
)

_SEARCH_YEARS = 40
_SMALL = 10
_AGA = (3.0, 5.0, 6.0, 7.0)
_AGA_LAST_YEARS = (8, 16, 28)
_OF_PREDICTIONS = (
    *("control", "reference", "search_years"),
    *("growth_amplitude", "growth_phase", "ration_amplitude", "ration_phase"),
)

# Fields of the kernels that are named otherwise than in model files.
_KERNEL_FIELDS = {"biomass": "reference_biomass", "reference": "reference_biomass"}


class _Prey(Group):
    allowed: Annotated[Fraction, Unit("per month")] = Field(
        description="Share of the biomass that may be eaten in a month"
    )
    pressure: PerMonth = Field(
        0.0, description="Share eaten in the month before the start, as predators sense it"
    )

    def at_start(self) -> set[str]:
        return {"pressure"}


class DynamicGroup(_Prey, SeasonalStock):
    predation: PerMonth = Field(0.0, description="Share eaten in the December before the start")
    control: NonNegative = Field(0.5, description="Exponent of the recruitment control")
    reference: SomeBiomass | None = Field(
        None, description="Biomass that is regulated towards; by default, the search's last mean"
    )
    matures_into: GroupName | None = Field(None, description="The group that its members join")
    transfer: Annotated[Fraction, Field(lt=1), Unit("per month")] = Field(
        0.0, description="Share that leaves for that group each month"
    )

    def idle(self) -> set[str]:
        return set() if self.matures_into else {"transfer"}

    def at_start(self) -> set[str]:
        # Without a reference of its own, a group is regulated towards its first biomass.
        return {"pressure", "predation"} | ({"biomass"} if self.reference else set())


class ForcedGroup(_Prey, Forced):
    kind: Literal["forced"] = "forced"
    ration: PerDay = Field(0.0, description=SeasonalStock.model_fields["ration"].description)


def _check_transfers(groups: dict[str, Group]) -> dict[str, Group]:
    mistakes = []
    for name, group in groups.items():
        older = group.get("matures_into")
        if older is None and group.get("transfer"):
            mistakes.append(f"{name} has a transfer, but no matures_into to say where to")
        elif older is not None and (older == name or kind_of(groups.get(older)) != "dynamic"):
            mistakes.append(f"{name} matures into {older}, which must be another dynamic group")
    if mistakes:
        raise ValueError("\n".join(mistakes))
    return groups


class Skebub1979(WebModel):
    family: ClassVar[str] = "skebub-1979"
    abilities = Model.abilities | {"reference", "relaxation", "unregulated"}
    only_with: ClassVar[dict[str, str]] = dict.fromkeys(_OF_PREDICTIONS, REGULATION)
    unregulated_advice: ClassVar[str] = (
        "A group that is eaten past the predation cap loses a fixed share whatever its biomass, so "
        "it may never balance: `--set predation_cap=none` lifts the cap."
    )

    search_years: Annotated[Count, Unit("years")] = Field(
        _SEARCH_YEARS, le=1000, description="Years of search before the first prediction year"
    )
    predation_cap: Positive | None = Field(
        None, description="Most that predation takes, as a multiple of `allowed`; the report has 2"
    )
    ample_share: Fraction = Field(
        0.4, description="Untouched share of a diet above which all missing food is replaced"
    )
    mild_shortage: Fraction = Field(0.25, description="Largest missing share that counts as mild")
    mild_substitution: Fraction = Field(0.65, description="Share of a mild shortage replaced")
    severe_substitution: Fraction = Field(0.4, description="Share of a severe shortage replaced")
    groups: Annotated[Web[DynamicGroup, ForcedGroup, ApexGroup], AfterValidator(_check_transfers)]

    def at_start(self) -> set[str]:
        return {"search_years"}

    def remark(self, address: Address, before: Model) -> str | None:
        is_guess = address.field == "biomass" and address.part(self).get("kind") == "dynamic"
        if self.search_years and (is_guess or address.field in ("pressure", "predation")):
            return (
                "is only a first guess, and a run starts where the search ends; "
                "`search_years` of 0 starts from the input"
            )
        return super().remark(address, before)

    def annual_map(self, *, regulated: bool = True) -> KernelMap:
        """Regulated, a prediction year that starts where the search ends; else a search year."""
        return KernelMap((self.anchored() if regulated else self)._blueprint(regulated))

    def relaxation(self, *, sign: int = -1, anchor_month: int = 1) -> Relaxation:
        if anchor_month != 1:
            raise InputError("the 1979 search compares two Januaries, and has no other anchor")
        free_map = self.annual_map(regulated=False)
        return Relaxation(
            free_map,
            iteration=lambda aga: free_map.with_settings({"aga": aga, "aga_sign": sign}),
            schedule=lambda year: _AGA[bisect.bisect_left(_AGA_LAST_YEARS, year)],
            iterations=self.search_years or _SEARCH_YEARS,
        )

    def anchored(self) -> Self:
        """The model with its search made: the search's end is its start and its reference."""
        if not self.search_years:
            return self
        search = self.relaxation()
        free_map, layout = search.free_map, search.free_map.layout
        state = free_map.start
        for year in range(1, self.search_years + 1):
            # The last year is not corrected.
            step = search.iteration(search.schedule(year)) if year < self.search_years else free_map
            state = step.step(state)
            if (broken := layout.stock & ~(np.isfinite(state) & (state > 0))).any():
                groups = listing(free_map.groups[row] for row in layout.group[broken])
                raise SolutionError(
                    f"The search breaks down in year {year}, leaving {groups} without a positive "
                    "biomass, so no prediction can start. Lower search_years, or set it to 0."
                )
        data = self.to_dict()
        data["search_years"] = 0
        for variable, row, value in zip(layout.variable, layout.group, state.tolist(), strict=True):
            group = data["groups"][free_map.groups[row]]
            if variable == "mean_biomass":
                group.setdefault("reference", value)
            else:
                group[variable] = value
        return self.rebuilt(data)

    @property
    def caveats(self) -> tuple[str, ...]:
        small = [n for n, g in self.groups.items() if g.kind == "dynamic" and g.biomass < _SMALL]
        if not small:
            return ()
        return (
            f"The 1979 formulas divide the starved share by biomass, which is under {_SMALL} for "
            f"{listing(small)}. Use a smaller unit, or starvation will kill far too many.",
        )

    def with_reference(self, biomass: Mapping[str, float]) -> Self:
        dynamic = [name for name, group in self.groups.items() if group.kind == "dynamic"]
        return self.adjusted({f"{name}.reference": biomass[name] for name in dynamic})

    def _blueprint(self, predicting: bool) -> Blueprint:
        names, groups = list(self.groups), list(self.groups.values())
        dynamic = {row: g for row, g in enumerate(groups) if isinstance(g, DynamicGroup)}
        eaten = {row: g for row, g in enumerate(groups) if isinstance(g, _Prey)}
        maturing = {
            (names.index(g.matures_into), row) for row, g in dynamic.items() if g.matures_into
        }
        links = sorted({*self.diet_links(), *maturing})
        reference = [each.get("reference") or each.biomass for each in groups]
        first_guesses = {f"{names[row]}.biomass" for row in dynamic}
        parameters = self.kernel_parameters(_KERNEL_FIELDS, self.rows(links))
        rows = list(dynamic)
        biomass, means = [g.biomass for g in dynamic.values()], [reference[row] for row in rows]
        return Blueprint(
            system=self.system_name,
            replacements=self.replacements,
            groups=names,
            links=links,
            fixed={
                "predicting": predicting,
                "capped": self.predation_cap is not None,
                "dynamic": [row in dynamic for row in range(len(groups))],
                "tabulated": [each.get("monthly_biomass") is not None for each in groups],
                "maturing": [link in maturing for link in links],
                "reference_biomass": reference,
            },
            parameters=[each for each in parameters if each.name not in first_guesses],
            state=[
                StateBlock("biomass", rows, biomass, positive=True, stock=True, scales=True),
                StateBlock("predation", rows, [each.predation for each in dynamic.values()]),
                StateBlock("pressure", list(eaten), [each.pressure for each in eaten.values()]),
                StateBlock(
                    "mean_biomass",
                    rows,
                    means,
                    positive=True,
                    scales=True,
                    follows="reference_biomass",
                ),
            ],
            reference=reference,
        )


MODEL = Skebub1979
