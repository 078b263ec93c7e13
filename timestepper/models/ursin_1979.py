"""The numbers that the skeleton Andersen-Ursin model (Ursin 1979) needs, and its map.

The model's groups are species. The map's groups are the species, then their age classes.
"""

from collections.abc import Iterator
from typing import Annotated, ClassVar, Literal, NamedTuple, Self

from pydantic import AfterValidator, Discriminator, Field, Tag, model_validator

from skebub.base.errors import listing
from skebub.timestepper.engine.blueprint import Blueprint, Parameter, StateBlock
from skebub.timestepper.engine.kernel_map import KernelMap
from skebub.timestepper.schema.kinds import kind_of
from skebub.timestepper.schema.model import Group, Model
from skebub.timestepper.schema.parameters import Address
from skebub.timestepper.schema.validation import (
    Biomass,
    Fraction,
    Name,
    NonNegative,
    PerYear,
    Positive,
    SomeBiomass,
    Text,
)

# Every class can eat every other, so a step's work grows with the square of their number.
_MOST_CLASSES = 500
_SPAWNS_AFTER = {"first": (True, False), "second": (False, True), "both": (True, True)}
_ABUNDANCE = "Numbers at the start, by half-year age class; for supplied food, each half-year's"
_WEIGHT = "Body weight of each of those"
_SUPPLY_FIELDS = {"abundance": "supply", "weight": "supply_weight"}


class _Fished(Group):
    kind: str = Field(description="dynamic (the default), or forced for supplied food")
    fishing: PerYear = Field(0.0, description="Fishing rate, per year")
    uncertainty: dict[Name, NonNegative] | None = Field(
        None, description="Relative uncertainty of each parameter, for ensembles"
    )


class Food(_Fished):
    """Food that does not eat, and is restored to the same numbers each half-year."""

    kind: Literal["forced"] = "forced"
    abundance: NonNegative = Field(description=_ABUNDANCE)
    weight: SomeBiomass = Field(description=_WEIGHT)


class Species(_Fished):
    kind: Literal["dynamic"] = Field(
        "dynamic", description=_Fished.model_fields["kind"].description
    )
    intake: PerYear = Field(description="h: greatest food intake a year, at unit weight")
    metabolism: PerYear = Field(description="k: weight lost a year, at unit weight")
    egg_weight: SomeBiomass = Field(description="ω: weight of an egg")
    hatch_limit: Positive = Field(description="C: most eggs that can hatch at one spawning")
    spawns: Literal["first", "second", "both"] = Field(
        description="The half-year after which the oldest class spawns: first, second or both"
    )
    abundance: tuple[NonNegative, ...] = Field(min_length=1, description=_ABUNDANCE)
    weight: tuple[Biomass, ...] = Field(description=_WEIGHT)
    selectivity: tuple[NonNegative, ...] | None = Field(
        None, description="Multiplier of fishing on each class; without it, 1"
    )

    def at_start(self) -> set[str]:
        return {"abundance", "weight"}

    def holds(self, age: int) -> bool:
        """Whether a class, counted from 0, has members as a year starts."""
        return age == len(self.abundance) - 1 or _SPAWNS_AFTER[self.spawns][1 - age % 2]

    @model_validator(mode="after")
    def _check_classes(self) -> Self:
        mistakes = [
            f"{name} has {len(values)} values, but abundance has {len(self.abundance)}"
            for name, values in (("weight", self.weight), ("selectivity", self.selectivity))
            if values is not None and len(values) != len(self.abundance)
        ]
        for age, (count, weight) in enumerate(zip(self.abundance, self.weight, strict=False)):
            if count and not self.holds(age):
                mistakes.append(
                    f"class {age + 1} must start empty, as the species spawns only after the "
                    f"{self.spawns} half-year"
                )
            elif count and not weight:
                mistakes.append(f"class {age + 1} has members, so it needs a weight")
        if not any(self.abundance):
            mistakes.append("every class is empty")
        if mistakes:
            raise ValueError("\n".join(mistakes))
        return self


AnyGroup = Annotated[
    Annotated[Species, Tag("dynamic")] | Annotated[Food, Tag("forced")], Discriminator(kind_of)
]


class _Row(NamedTuple):
    """A group of the map: supplied food, a species' totals, or an age class counted from 0."""

    species: str
    age: int | None = None

    def __str__(self) -> str:
        return self.species if self.age is None else f"{self.species}/{self.age + 1}"


def _rows(groups: dict[str, AnyGroup]) -> list[_Row]:
    classes = [
        _Row(name, age)
        for name, each in groups.items()
        if isinstance(each, Species)
        for age in range(len(each.abundance))
    ]
    return [*map(_Row, groups), *classes]


def _check_species(groups: dict[str, AnyGroup]) -> dict[str, AnyGroup]:
    classes = [str(row) for row in _rows(groups) if row.age is not None]
    if not classes:
        raise ValueError("at least one species must be dynamic")
    if len(classes) > _MOST_CLASSES:
        raise ValueError(f"there are {len(classes)} age classes; the limit is {_MOST_CLASSES}")
    if taken := [name for name in classes if name in groups]:
        raise ValueError(f"{listing(taken)} would name both a species and an age class")
    return groups


class Ursin1979(Model):
    family: ClassVar[str] = "ursin-1979"
    needs: ClassVar[dict[str, tuple[str, ...]]] = {"selectivity": ("fishing",)}

    unit: Text = Field("g", description="Unit of weight and biomass, for labels")
    scheme: Literal["rk4", "euler"] = Field(
        "rk4", description="rk4 is Runge-Kutta; euler is the in-order scheme of NSSKEL"
    )
    steps: int = Field(64, strict=True, ge=1, le=10_000, description="Steps in a half-year")
    assimilation: Fraction = Field(description="v: share of food that becomes weight")
    size_ratio: Positive = Field(description="η: logarithm of the preferred predator/prey weight")
    choosiness: NonNegative | None = Field(
        None, description="γ: how fast suitability falls away from that; without it, 1/(2η)"
    )
    half_saturation: Positive = Field(description="Q: available food that gives half the intake")
    spawn_share: Annotated[Fraction, Field(lt=1)] = Field(
        description="π: share of its weight that a spawner sheds"
    )
    mortality: PerYear = Field(description="M1: mortality other than predation, per year")
    intake_exponent: Positive = Field(2 / 3, description="m: power of weight in food intake")
    metabolic_exponent: Positive = Field(1.0, description="n: power of weight in metabolism")
    groups: Annotated[dict[Name, AnyGroup], AfterValidator(_check_species)] = Field(min_length=1)

    def remark(self, address: Address, before: Model) -> str | None:
        part, age = address.part(self), address.month
        if address.field not in part.at_start():
            return None
        if age and address.field == "weight" and not part.get("abundance")[age - 1]:
            return "has no effect, as the class starts empty"
        return "sets only the start of a run from the input, and moves no equilibrium"

    def annual_map(self, *, regulated: bool = True) -> KernelMap:
        if not regulated:
            self.require("unregulated")
        rows = _rows(self.groups)
        links = list(self._links(rows))
        species = {name: each for name, each in self.groups.items() if isinstance(each, Species)}
        oldest = {_Row(name, len(each.abundance) - 1) for name, each in species.items()}
        # NSSKEL updates the species in the file's order, and each one's classes by age.
        place = {name: index for index, name in enumerate(self.groups)}
        order = {row: (place[row.species], row.age or 0) for row in rows}
        index = {row: at for at, row in enumerate(rows)}
        euler = self.scheme == "euler"
        return KernelMap(
            Blueprint(
                system=self.system_name,
                replacements=self.replacements,
                groups=[str(row) for row in rows],
                links=[(index[eater], index[eaten]) for eater, eaten in links],
                fixed={
                    "first_steps": self.steps,
                    "later_steps": self.steps,
                    "stages": 1 if euler else 4,
                    "sweeps": len(rows) - len(species) - 1 if euler else 0,
                    "tied": self.choosiness is None,
                    "supplied": [row.species not in species for row in rows],
                    "oldest": [row in oldest for row in rows],
                    "spawns": [
                        _SPAWNS_AFTER[species[row.species].spawns] if row in oldest else (0, 0)
                        for row in rows
                    ],
                    "selectivity": 1.0,
                    "earlier": [order[i] < order[j] for i, j in links],
                    "younger": [
                        j.age is not None and i == (j.species, j.age + 1) for i, j in links
                    ],
                    "parent": [j in oldest and i == (j.species, 0) for i, j in links],
                    "member": [i in (j, _Row(j.species)) for i, j in links],
                },
                parameters=list(self._parameters(index)),
                state=self._state(index),
                reference=[self._first_biomass(row) for row in rows],
            )
        )

    def _links(self, rows: list[_Row]) -> Iterator[tuple[_Row, _Row]]:
        """A class is linked to all that it might eat, and any other row to what it totals."""
        alive = [r for r in rows if r.age is not None or isinstance(self.groups[r.species], Food)]
        for row in rows:
            yield from ((row, j) for j in alive if row.age is not None or j.species == row.species)

    def _parameters(self, index: dict[_Row, int]) -> Iterator[Parameter]:
        own = {
            name: [at for row, at in index.items() if row.species == name] for name in self.groups
        }
        for name, (owner, field, _, age, _), value, _, at_start in self.entries().values():
            if not at_start and field != "steps":
                rows = [0] if owner is None else [own[owner][age]] if age else own[owner]
                yield Parameter(name, value, _SUPPLY_FIELDS.get(field, field), rows)

    def _state(self, index: dict[_Row, int]) -> list[StateBlock]:
        held = [
            (at, index[_Row(row.species)], each.abundance[row.age], each.weight[row.age])
            for row, at in index.items()
            if row.age is not None
            and isinstance(each := self.groups[row.species], Species)
            and each.holds(row.age)
        ]
        rows, owners, abundance, weight = zip(*held, strict=True)
        return [
            StateBlock("abundance", rows, abundance, True, stock=True, scales=True, owners=owners),
            StateBlock("weight", rows, weight, positive=True, owners=owners),
        ]

    def _first_biomass(self, row: _Row) -> float:
        group = self.groups[row.species]
        if isinstance(group, Food):
            return group.abundance * group.weight
        masses = [n * w for n, w in zip(group.abundance, group.weight, strict=True)]
        return sum(masses) if row.age is None else masses[row.age]


MODEL = Ursin1979
