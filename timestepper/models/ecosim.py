"""Ecosim: a web in Ecopath's own terms, and the annual map that it makes."""

import math
from collections.abc import Collection, Iterator, Mapping, Set
from typing import Annotated, Any, ClassVar, Literal, Self, cast

import numpy as np
from pydantic import Field, model_validator

from skebub.base import limits
from skebub.base.arrays import Mask, Vector
from skebub.base.errors import SkebubError, SolutionError, listing
from skebub.timestepper.engine.blueprint import Blueprint, Parameter, StateBlock
from skebub.timestepper.engine.kernel_map import KernelMap
from skebub.timestepper.food_web.checks import check_web, rounded_diets
from skebub.timestepper.food_web.mass_balance import DETRITUS_PB, MassBalance, mass_balance
from skebub.timestepper.food_web.stanzas import last_age
from skebub.timestepper.food_web.to_ecosim import web_of
from skebub.timestepper.food_web.web import HAUL_TABLES, IMPORT, FoodWeb
from skebub.timestepper.food_web.wiring import Wiring
from skebub.timestepper.schema.effects import PREDATOR
from skebub.timestepper.schema.model import Ability, Model, Part, Sign
from skebub.timestepper.schema.model_cache import for_last_model
from skebub.timestepper.schema.parameters import Address, Table, Value, resolve
from skebub.timestepper.schema.validation import Count, Name, NonNegative
from skebub.timestepper.schema.web_parts import (
    LINK_TABLES,
    OF_SPECIES,
    USUAL,
    AnyStock,
    Fleet,
    Forcing,
    Living,
    naming_faults,
)

OUTSIDE = "Outside"
"""The prey, in results, of imports and of the producers."""

_FEWEST_SUBSTEPS, _MOST_SUBSTEPS = 4, 10_000
_RATE_A_SUBSTEP = 24
"""Per year. Runge-Kutta is stable up to 33, and the rest is a margin for a changed web."""
_FIRST_ROUNDS, _MOST_ROUNDS = 6, 100_000
_FASTEST_REMEMBERING = 6
"""PB, per year."""
_LONG_STEP = 0.01
_OF_PREY = ("handling", "handling_error", "switching")

# Fields of the kernels that are named otherwise than in model files.
_KERNEL_FIELDS = {
    **{name: f"given_{name}" for name in ("biomass", "pb", "qb", "ee")},
    **dict.fromkeys(["substeps", "autotrophy", "first_age", "last_age"]),
    "catch": "fixed_catch",
    "outside_exposure": "exposure",
}
_DEFAULTS = {
    **{name: value for name, value in USUAL.items() if name not in _KERNEL_FIELDS},
    "given_pb": DETRITUS_PB,
    "given_biomass": 1.0,
}
_ZERO_UNLESS_SET = (
    *("extra_fishing", "extra_catch", "forced_biomass", "detritus_input", "foraging_adjustment"),
    *("handling_pooling", "search_pooling", "maturity_weight", "species_accumulation"),
    *(
        f"{n}{rate}"
        for n in ("accumulation", "emigration", "immigration")
        for rate in ("", "_rate")
    ),
)


class Ecosim(Model):
    family: ClassVar[str] = "ecosim"
    sections: ClassVar[tuple[str, ...]] = ("groups", "fleets")
    abilities: ClassVar[Set[Ability]] = {"ecosense", "ensembles", "web"}
    refusals: ClassVar[dict[Ability, str]] = Model.refusals | {
        "balance": "an ecosim model is balanced anew whenever it is read or changed; to hold a "
        "group with accumulation still, set its `migration` to that accumulation over its biomass",
        "diets": "diet programs have no meaning for Ecosim: its predators have no set need to "
        "share out, and eat what each foraging arena yields; import the web as SKEBUB for them",
        "relaxation": "Ecosim has no relaxation: its balanced web is already its first guess",
        "spread": "Ecosim runs on one area here; import the web as SKEBUB to put it on a grid",
        "maps": "Ecosim runs on one area here; import the web as SKEBUB to put it on a grid",
        "unregulated": "Ecosim has no regulation to turn off: food pays for all its growth",
    }
    concerned_with: ClassVar[tuple[str, ...]] = ("step_error",)
    needs: ClassVar[dict[str, tuple[str, ...]]] = {
        "catch_cap": ("catch",),
        "season": ("fishing", "catch", "landings", "discards"),
        "exposure": (PREDATOR,),
        "discard_mortality": ("discards",),
        "handling_pooling": ("diet", "outside_exposure"),
    }
    replaced_by: ClassVar[dict[str, tuple[str, ...]]] = {"fishing": ("catch",)}
    measured: ClassVar[Set[str]] = {"biomass", "pb", "qb", "diet", "vulnerability", "fishing"}
    in_a_scenario: ClassVar[dict[str, str]] = {
        "biomass": "is an input of the balance, which is solved again, so predators gain nothing "
        "from more of it; to force a group use `forced_biomass`, or `search` for a producer"
    }
    adds_state: ClassVar[Set[str]] = {"foraging_adjustment"}
    prior_spreads: ClassVar[dict[str, float]] = {"vulnerability": 1.0}
    follows: ClassVar[dict[str, str]] = {
        **{name: f"balanced_{name}" for name in ("biomass", "pb", "fishing", "migration")},
        "z": "balanced_pb",
        "catch_cap": "highest_fishing",
    }
    signs: ClassVar[dict[str, Sign]] = {
        "unbalanced": Sign(
            "other_mortality",
            "EE is above 1",
            "Their other mortality is negative; `ensemble --ecosense` avoids that.",
            lowest=-1e-9,
        ),
        "breathless": Sign(
            "respired",
            "respiration is negative",
            "They produce more than they assimilate, and are kept, as Rpath keeps them.",
            lowest=-1e-9,
        ),
        "rough": Sign(
            "step_error", "the sub-steps are too long", "Set `substeps` higher.", highest=_LONG_STEP
        ),
    }

    balance: Literal["rpath", "ewe"] = Field(
        "rpath", description="Whose conventions the balance follows: rpath or ewe"
    )
    substeps: Annotated[Count, Field(ge=1, le=_MOST_SUBSTEPS)] | None = Field(
        None, description="Runge-Kutta steps a month; left out, they are chosen for the web"
    )
    outside_exposure: Forcing[NonNegative] | None = Field(
        None, description="Multiplier of all primary production and imports"
    )
    groups: dict[Name, AnyStock] = Field(min_length=1, max_length=limits.GROUPS)
    fleets: dict[Name, Fleet] = Field({}, max_length=limits.GROUPS)

    @model_validator(mode="after")
    def _check_balance(self) -> Self:
        if faults := list(naming_faults(self.groups, self.fleets)):
            raise ValueError("\n".join(faults))
        try:
            self.mass_balance()
        except SkebubError as error:
            raise ValueError(str(error)) from None
        return self

    def food_web(self) -> FoodWeb:
        return web_of(self.to_dict())

    def mass_balance(self) -> MassBalance:
        return _mass_balance(self)

    def tables(self, part: Part) -> dict[str, Table]:
        pools, prey = self.pools, part.prey if isinstance(part, Living) else ()
        return {
            "diet": Table({*self.groups, IMPORT}, 0.0, shares=True, keeps_total=True),
            "fates": Table(pools, 0.0, sparse=True),
            **{name: Table(self.fleets, USUAL.get(name, 0.0), sparse=True) for name in HAUL_TABLES},
            **{name: Table(prey, USUAL[name]) for name in LINK_TABLES},
        }

    def home(self, address: Address) -> Address:
        species = address.part(self).get("species")
        if species is None or address.field not in OF_SPECIES:
            return address
        return address._replace(owner=self.mass_balance().web.species[species].leader.group)

    def usually_fitted(self, surveyed: Collection[str]) -> list[str]:
        """A group that turns over fast forgets its first biomass before any survey sees it."""
        balance, names = self.mass_balance(), []
        starts: dict[Address, None] = {}
        for row in np.flatnonzero(balance.living & ~_held(balance)).tolist():
            name, group = list(self.groups.items())[row]
            links = resolve(self, f"{name}.vulnerability") if cast(Living, group).prey else []
            if any(each.value(self) > 1 for each in links):
                names.append(f"{name}.vulnerability")
            if name in surveyed and balance.pb[row] <= _FASTEST_REMEMBERING:
                leader = self.home(Address(name, "recruitment")).owner
                starts[Address(leader, "start_biomass")] = None
        return [*names, *map(str, starts)]

    def fitted_with(self, address: Address) -> list[Address]:
        """A staged species has one first biomass, which scales all its ages."""
        if address.field != "start_biomass" or not (species := address.part(self).get("species")):
            return []
        stages = (name for name, group in self.groups.items() if group.get("species") == species)
        return [address._replace(owner=name) for name in stages if name != address.owner]

    def implied(self, address: Address) -> Value | None:
        field, owner = address.field, address.owner
        if field in USUAL or field in _ZERO_UNLESS_SET:
            usual = USUAL.get(field, 0.0)
            return (usual,) * 12 if field == "season" else usual
        if owner is None or address.section != "groups":
            return None
        balance = self.mass_balance()
        row = list(self.groups).index(owner)
        if not (biomass := float(balance.biomass[row])) > 0:
            return None
        efforts = [np.broadcast_to(fleet.effort, 12) for fleet in self.fleets.values()]
        hauls = balance.caught[row]
        leader = self.home(address._replace(field="recruitment")).part(self)
        drawn = biomass * (leader.get("biomass_error") or 1)
        fishing = tuple((hauls @ np.reshape(efforts, (-1, 12)) / drawn).tolist())
        return {
            "biomass": biomass,
            "start_biomass": drawn,
            "pb": float(balance.pb[row]),
            "z": float(balance.pb[row]),
            "fishing": fishing if len(set(fishing)) > 1 else fishing[0],
            "catch_cap": float(max(balance.pb[row], balance.catch[row] / drawn)),
            "migration": float(balance.net_emigration[row]) / biomass,
        }.get(field)

    def remark(self, address: Address, before: Model) -> str | None:
        part, owner = address.part(self), address.owner
        if address.field == "effort":
            taken = [n for n, g in self.groups.items() if owner in {*g.landings, *g.discards}]
            if own := [name for name in taken if self.groups[name].has_own_fishery]:
                return f"does not act on {listing(own)}, as `fishing` or `catch` is set there"
            return None if taken else "has no effect, as the fleet takes nothing"
        if address.field in ("fishing", "catch") and any(part.get("discards").values()):
            return "stands for the fleets' whole catch, and all of it is landed, none discarded"
        if address.field == "forced_biomass" and part.get("species"):
            return (
                "sets what predators and fleets meet, but a stage eats and spawns by its ages, "
                "which are left alone; to change those, use a `cut`, `start_biomass` or fishing"
            )
        if address.field in ("cut", "start_biomass") and np.any(part.get("forced_biomass")):
            return "is undone as soon as `forced_biomass` sets the biomass"
        if address.key == IMPORT and address.field in _OF_PREY and not self.outside_exposure:
            links = (address._replace(key=prey) for prey in part.get("diet") or ())
            if all(each.value(self) == each.value(before) for each in links if each != address):
                return "matters only if the supply from outside changes: see `outside_exposure`"
        return None

    def anchored(self) -> Self:
        """A change in growth or mortality would otherwise change the number of age classes."""
        species = self.mass_balance().web.species.values()
        return self.adjusted(
            {
                f"{each.leader.group}.last_age": last_age(each)
                for each in species
                if not each.last_age
            }
        )

    @property
    def anchor_caveats(self) -> tuple[str, ...]:
        return ()

    @property
    def caveats(self) -> tuple[str, ...]:
        return tuple(_caveats(self))

    def concerns(self, outputs: Mapping[str, Vector]) -> list[str]:
        error = np.nanmax(np.atleast_2d(outputs["step_error"]), axis=0)
        if not (
            rough := [name for name, e in zip(self.groups, error, strict=True) if e > _LONG_STEP]
        ):
            return []
        return [
            f"The sub-steps are too long for {listing(rough)}, so these numbers may be far out. "
            "Set `substeps` higher, until the results stop changing."
        ]

    def diet_links(self) -> list[tuple[int, int]]:
        row = {name: index for index, name in enumerate(self.groups)}
        links = ((name, prey) for name, g in self.groups.items() for prey in g.shares)
        return [(row[name], row[prey]) for name, prey in links if prey in row]

    def annual_map(self, *, regulated: bool = True) -> KernelMap:
        if not regulated:
            self.require("unregulated")
        annual_map = _balanced(KernelMap(_Plan(self).blueprint()))
        if self.substeps is not None:
            return annual_map
        rates = np.abs(annual_map.prepared("own_rate"))[:-1][annual_map.dynamic]
        needed = math.ceil(min(rates.max(initial=0) / _RATE_A_SUBSTEP, _MOST_SUBSTEPS))
        return annual_map.with_settings({"substeps": max(needed, _FEWEST_SUBSTEPS)})


@for_last_model
def _mass_balance(model: Ecosim) -> MassBalance:
    web = model.food_web()
    check_web(web, "the web")
    return mass_balance(web)


def _held(balance: MassBalance) -> Mask:
    """A group without biomass, or a pool that nothing enters, has no dynamics."""
    return ~(balance.biomass > 0) | (~balance.living & ~(balance.inflow > 0))


def _caveats(model: Ecosim) -> Iterator[str]:
    balance = model.mass_balance()
    names = balance.web.listing
    if balance.overused.any():
        yield (
            f"The web is out of balance: EE is above 1 for {names(balance.overused)}, so other "
            "mortality is negative there, and makes biomass from nothing."
        )
    if (negative := balance.living & (balance.ee < -1e-9)).any():
        yield (
            f"EE is below 0 for {names(negative)}: immigration, or a falling stock, supplies more "
            "than is eaten and caught."
        )
    if (breathless := balance.respiration < -1e-9 * balance.biomass).any():
        yield (
            f"Respiration is negative for {names(breathless)}: more is produced than assimilated. "
            "Check `pb`, `qb` and `unassimilated`."
        )
    own = [group.get("migration") is None for group in model.groups.values()]
    if (moving := balance.living & (balance.accumulation != 0) & own).any():
        yield (
            f"The balanced web has accumulation, so it does not hold still: {names(moving)} "
            f"start{'s' * int(moving.sum() == 1)} out changing. Setting a group's `migration` to "
            "its accumulation over its biomass holds it."
        )
    if growing := [name for name, each in balance.web.species.items() if each.accumulation_rate]:
        yield (
            f"The ages of {listing(growing)} are those of a changing stock, so it does not hold "
            "still. Setting `species_accumulation` to 0 holds it."
        )
    if model.balance == "rpath" and (rounded := rounded_diets(balance.web)):
        yield (
            f"As in Rpath, a diet that does not sum to 1 feeds its predator too much or too "
            f"little, so the web does not hold still: {listing(rounded)}. Make each sum to 1."
        )
    if (dry := _held(balance) & (balance.eaten.sum(axis=1) > 0)).any():
        yield f"With no biomass or no inflow, {names(dry)} is food that never runs out."


def _balanced(annual_map: KernelMap) -> KernelMap:
    """With twice the rounds that solve the balance, as derivatives and members need more."""
    rounds = _FIRST_ROUNDS
    while rounds < _MOST_ROUNDS:
        rounds *= 2
        coarse, annual_map = annual_map, annual_map.with_settings({"rounds": rounds})
        if all(
            np.allclose(coarse.prepared(field), annual_map.prepared(field), rtol=1e-13, atol=0)
            for field in ("balanced_biomass", "balanced_inflow")
        ):
            return annual_map.restarted()
    raise SolutionError("the web's blank biomasses hardly fix each other; give one of them")


class _Plan:
    """Where each of a model's numbers goes in the kernels."""

    def __init__(self, model: Ecosim) -> None:
        self._model, self._groups = model, list(model.groups.values())
        self._balance = model.mass_balance()
        self._wiring = Wiring(self._balance.web)
        self._row = {IMPORT: len(model.groups), **self._wiring.groups}
        eaters = ((name, g) for name, g in model.groups.items() if isinstance(g, Living))
        links = [(name, prey) for name, group in eaters for prey in group.prey]
        self._links = {link: row for row, link in enumerate(links)}

    def blueprint(self) -> Blueprint:
        model, entries = self._model, self._model.entries().values()
        parameters = [
            Parameter(name, value, field, rows, address.month)
            for name, address, value, *_ in entries
            for field, rows in [self._place(address)]
            if field and rows
        ]
        is_seasonal = any(each.month for each in parameters)
        return Blueprint(
            system=model.system_name,
            replacements=model.replacements,
            groups=[*model.groups, OUTSIDE],
            hidden=1,
            links=[(self._row[name], self._row[prey]) for name, prey in self._links],
            fleets=list(model.fleets),
            rows=self._wiring.counts(),
            fixed={**_DEFAULTS, **self._settings(), **self._wiring.ends()},
            parameters=parameters,
            state=self._state(),
            reference=None,
            steady=None if is_seasonal else {"steady": True},
        )

    def _place(self, address: Address) -> tuple[str | None, list[int]]:
        """A value that nothing reads, such as a pool's fate to itself, has no rows."""
        wiring, (owner, name, key, *_) = self._wiring, address
        field = _KERNEL_FIELDS.get(name, name)
        if owner is None:
            return field, [len(self._groups)]
        if address.section == "fleets" and key is None:
            return field, [wiring.fleets[owner]]
        if address.section == "fleets":
            return "discard_fate", [
                at for at, d in enumerate(wiring.dumps) if d[1:] == (owner, key)
            ]
        if name == "biomass_error" and (species := self._model.groups[owner].get("species")):
            return field, [self._row[s.group] for s in self._balance.web.species[species].stages]
        if key is None:
            return field, [self._row[owner]]
        if name == "fates":
            return "fate", [wiring.fates[owner, key]] if (owner, key) in wiring.passed_on else []
        rows = wiring.hauls if name in HAUL_TABLES else self._links
        return field, [rows[owner, key]] if (owner, key) in rows else []

    def _settings(self) -> dict[str, Any]:
        def any_set(*fields: str, outside: bool = False) -> list[bool]:
            return [*(any(g.get(f) is not None for f in fields) for g in self._groups), outside]

        web, ages = self._balance.web, self._wiring.ages
        given = ("pb", "z", "start_biomass", "fishing", "catch", "catch_cap", "migration")
        return {
            "from_ewe": web.tool == "EwE",
            "rounds": _FIRST_ROUNDS,
            "substeps": self._model.substeps or _FEWEST_SUBSTEPS,
            "stages": 4,
            "pooling": any(any_set("handling_pooling", "search_pooling")),
            "ageing": bool(ages),
            "living": [*self._balance.living, False],
            "held": [*_held(self._balance), True],
            "staged": any_set("species"),
            "autotrophy": [*(g.autotrophy for g in web.groups.values()), 0],
            "given_total": [*(sum(g.shares.values()) for g in self._groups), 0],
            "refined": any_set("switching", "handling_pooling", "search_pooling"),
            "adapts": any_set("foraging_adjustment"),
            "has_biomass": any_set("biomass", "species", outside=True),
            "has_extra": any_set("extra_fishing", "extra_catch"),
            **{f"has_{name}": any_set(name) for name in given},
            "outside": [self._row[prey] == len(self._groups) for _, prey in self._links],
            "cannibal": [name == prey for name, prey in self._links],
            "age": [each.age for each in ages],
            "growth_age": [each.growth_age for each in ages],
            "oldest": [each.is_oldest for each in ages],
        }

    def _state(self) -> list[StateBlock]:
        """A stage's biomass is kept beside its ages, since forcing can part the two."""
        free = [(row, self._groups[row]) for row in np.flatnonzero(~_held(self._balance)).tolist()]
        staged = [row for row, group in free if group.get("species") is not None]
        whole = [row for row, _ in free if row not in staged]
        adapting = [row for row, group in free if group.get("foraging_adjustment") is not None]
        ages = self._wiring.ages
        born, older = ([at for at, a in enumerate(ages) if bool(a.age) == old] for old in (0, 1))

        def by_age(field: str, rows: list[int], **flags: Any) -> StateBlock:
            owners = [self._row[ages[at].stage] for at in rows]
            return StateBlock(field, rows, None, owners=owners, **flags)

        amount: dict[str, Any] = {"positive": True, "stock": True, "scales": True}
        return [
            StateBlock("biomass", whole, None, floor="floor", **amount),
            StateBlock("foraging_time", adapting, None, positive=True),
            StateBlock("biomass", staged, None, leaps=True, **amount),
            StateBlock("appetite", staged, None, leaps=True, **amount),
            by_age("numbers", born, floor="fewest_recruits", leaps=True, **amount),
            by_age("numbers", older, settles=True, **amount),
            by_age("weight", older, settles=True, positive=True),
        ]


MODEL = Ecosim
