"""A model: the numbers that an annual map is built from."""

from __future__ import annotations

import contextlib
import logging
import math
from abc import abstractmethod
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence, Set
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, ClassVar, Literal, NamedTuple, Self

from pydantic import Field, PrivateAttr
from pydantic.json_schema import SkipJsonSchema

from skebub.base.arrays import Mask, Vector
from skebub.base.errors import InputError, NotApplicable
from skebub.timestepper.engine.annual_map import AnnualMap, Lever, Relaxation
from skebub.timestepper.engine.blueprint import Parameter
from skebub.timestepper.engine.formulas import Replacements, Symbols, system_of
from skebub.timestepper.schema import effects
from skebub.timestepper.schema.fit_record import FitRecord
from skebub.timestepper.schema.parameters import (
    Address,
    Entry,
    Table,
    Value,
    edit,
    entries,
    is_numeric,
    rescaled,
    resolve,
    unit_of,
)
from skebub.timestepper.schema.validation import Checked, Name, Text, validate

if TYPE_CHECKING:
    from skebub.symbolic.language import System
    from skebub.timestepper.food_web.web import FoodWeb

Ability = Literal[
    "balance",
    "diets",
    "ecosense",
    "ensembles",
    "maps",
    "reference",
    "relaxation",
    "spread",
    "unregulated",
    "web",
]
"""What not every family can do."""

_log = logging.getLogger("skebub")


@dataclass(frozen=True)
class _Past:
    """Not compared: two models with the same values are equal, however they came by them."""

    edits: tuple[Address, ...] = field(default=(), compare=False)
    tables: object = field(default=None, compare=False)
    """As they were when the model was checked."""


class Sign(NamedTuple):
    """A quantity of the formulas that, outside some range, puts an ensemble's member in doubt."""

    field: str
    meaning: str
    advice: str
    lowest: float = -math.inf
    highest: float = math.inf

    def shown_by(self, values: Vector) -> Mask:
        return (values < self.lowest) | (values > self.highest)


class Part(Checked):
    """A model, or a named part of one such as a group: something with parameters."""

    def get(self, field: str) -> Any:
        """A field's value, or None if it is unset or this kind has no such field."""
        return vars(self).get(field)

    def takes(self, field: str) -> bool:
        """This kind has such a field, set or not."""
        return field in vars(self)

    def idle(self) -> set[str]:
        """Fields that have no effect, given the others."""
        return set()

    def at_start(self) -> set[str]:
        """Fields that only say where a run starts."""
        return set()

    def targets(self) -> set[str]:
        """Fields that say where a run starts, and otherwise only where regulation pulls it."""
        return set()

    def numbers(self) -> dict[str, Value]:
        """The numeric fields that have a value and an effect."""
        idle = self.idle()
        return {name: v for name, v in vars(self).items() if name not in idle and is_numeric(v)}


class Group(Part):
    """The parameters of one group. A group that eats also has a `diet`."""

    if TYPE_CHECKING:
        kind: str  # each class declares its own, in its place among the fields

    @property
    def is_forced(self) -> bool:
        """Its biomass is given, not computed."""
        return self.kind in ("forced", "apex")

    @property
    def shares(self) -> Mapping[str, float]:
        return self.get("diet") or {}


class Model(Part):
    """An ecosystem's groups and parameters. A model never changes: `with_values` makes another."""

    family: ClassVar[str]
    """Which report's formulas it runs on, as model files name them: `skebub-1983`."""
    default_start: ClassVar[str] = "input"
    default_years: ClassVar[int] = 50
    """What a run starts from and how long it lasts, unless it is told."""
    unregulated_advice: ClassVar[str] = (
        "Without regulation, growth and losses match only if they are made to: "
        "`skebub balance` adjusts a SKEBUB model so that its biomasses are an equilibrium."
    )
    """What to try when the unregulated map has no root."""
    sections: ClassVar[tuple[str, ...]] = ("groups",)
    """The fields that hold named parts, whose parameters are `NAME.parameter`."""
    abilities: ClassVar[Set[Ability]] = {"ensembles"}
    refusals: ClassVar[dict[Ability, str]] = {
        "balance": "balancing has no meaning for a {family} model: it adjusts the availability "
        "and mortality of a skebub-1983 model",
        "diets": "diet programs have no meaning for this model: they share out the needs and "
        "allowances of a one-area skebub-1983 model",
        "ecosense": "Ecosense draws an Ecosim model, which `skebub import --dynamics ecosim` "
        "makes; for a {family} model, use the pedigree as it is",
        "ensembles": "ensembles and global sensitivity need a model of one area, and {family} is "
        "gridded; `skebub sensitivity` works on a grid",
        "maps": "{label} has one area; put it on a grid with `skebub spread`",
        "reference": "the {family} model has no reference biomass to replace",
        "relaxation": "the {family} model has no relaxation: its report describes none",
        "spread": "only a skebub-1983 model, such as an imported web, can be spread: a {family} "
        "model has no compensation to hold its cells steady",
        "unregulated": "the {family} model has no regulation to turn off",
        "web": "a {family} model does not keep an Ecopath web; give the files that it was "
        "imported from, or import them with `--dynamics ecosim`",
    }
    """What the user is told of each ability, if the family lacks it."""
    concerned_with: ClassVar[tuple[str, ...]] = ()
    """The outputs that `concerns` reads."""
    needs: ClassVar[dict[str, tuple[str, ...]]] = {}
    """Fields that have no effect unless the model `has` one of some others."""
    replaced_by: ClassVar[dict[str, tuple[str, ...]]] = {}
    """Fields that have no effect while the same part has one of some others set. A scenario's
    cut counts as the field `cut`."""
    prior_spreads: ClassVar[dict[str, float]] = {}
    """For fields whose prior in a fit is not of the usual width."""
    only_with: ClassVar[dict[str, str]] = {}
    """Fields that have no effect without `effects.REGULATION`, or without `effects.LOGISTIC`."""
    in_a_scenario: ClassVar[dict[str, str]] = {}
    """Fields that do not do what a scenario would seem to ask of them, with what to say."""
    adds_state: ClassVar[Set[str]] = set()
    """Optional fields that, once set, give the map more state."""
    measured: ClassVar[Set[str] | None] = None
    """The fields that an ensemble's spread applies to, if not every one with a relative error."""
    follows: ClassVar[dict[str, str]] = {}
    """For a field whose implied value moves with a member's draws: the formula it moves as."""
    signs: ClassVar[dict[str, Sign]] = {}

    title: Text = Field("", description="What the model is of")
    notes: Text = Field("", description="Sources, credit and anything else worth keeping")
    unit: Text = Field("t/km²", description="Unit of biomass, for labels")
    groups: Mapping[Name, Group]
    fitted: SkipJsonSchema[FitRecord | None] = None
    """What `fit` left, if it made this model."""

    _replacements: Replacements = PrivateAttr(())
    _past: _Past = PrivateAttr(_Past())

    def model_post_init(self, _: Any) -> None:
        self._past = _Past(tables=self.table_contents())

    @classmethod
    def from_dict(cls, data: Mapping[str, Any], source: str = "") -> Self:
        """Check plain data, as `to_dict` gives it. Errors are prefixed with `source`."""
        groups = data.get("groups")
        return validate(cls, data, source, groups=groups if isinstance(groups, Mapping) else None)

    def to_dict(self) -> dict[str, Any]:
        return self.model_dump(mode="json", exclude_none=True)

    @property
    def parameters(self) -> dict[str, Value]:
        """Every value that `with_values` can change, by name."""
        return {each.name: each.value for each in entries(self)}

    def entries(self) -> dict[str, Entry]:
        """The same number by number, as maps name them, each with its place and unit."""
        return {each.name: each for whole in entries(self) for each in whole.singly()}

    def unit_of(self, name: str) -> str:
        """A parameter's unit, such as `per month`, whether or not it has a value."""
        address = resolve(self, name)[0]
        return unit_of(self, address.part(self), address.field)

    def tables(self, part: Part) -> dict[str, Table]:
        """The fields whose values are named `FIELD.KEY`. Any that the part lacks are ignored."""
        return {"diet": Table(self.groups, 0.0, shares=True)}

    def implied(self, address: Address) -> Value | None:
        """What an optional field amounts to while it is unset, for a change to start from."""
        return None

    def home(self, address: Address) -> Address:
        """Where a value is kept, if several parts share it."""
        return address

    def stated(self, names: Iterable[str]) -> Self:
        """With what is implied for these names written in, which makes them parameters. A pattern,
        or any other name that stands for nothing, is left for the caller to judge."""
        values: dict[str, Any] = {}
        for name in names:
            with contextlib.suppress(InputError):
                places = (each for each in resolve(self, name) if not each.is_share(self))
                values |= {str(each): each.value(self) for each in places}
        known = self.entries().keys() | self.parameters.keys() if values else ()
        return self.adjusted({n: v for n, v in values.items() if n not in known and is_numeric(v)})

    def with_values(self, values: Mapping[str, Value | Sequence[float] | str | None]) -> Self:
        """A copy with some values changed.

        A name is `GROUP.parameter`, `PREDATOR.diet.PREY`, a parameter of the whole model, or a
        bare parameter for every group that has it. `NAME.3` is March's value of a monthly list.
        None removes an optional value. A changed diet is rescaled to sum to 1.
        A change that would do nothing, or not what it seems to, is logged as a warning.
        """
        if not values:
            return self
        model, asked = edit(self, values)
        model._past = replace(model._past, edits=tuple(dict.fromkeys([*self.edits, *asked])))
        hints = (hint for each in asked.items() for hint in effects.annual_looking(model, *each))
        for line in effects.sentences([*effects.doubts(model, self, asked), *hints]):
            _log.warning("Warning: %s", line)
        return model

    def adjusted(self, values: Mapping[str, Any]) -> Self:
        """As `with_values`, for changes that are the program's own, so without warnings."""
        return edit(self, values)[0] if values else self

    @property
    def edits(self) -> tuple[Address, ...]:
        """What the user has changed since the model was read."""
        return self._past.edits

    def has(self, part: Part, need: str) -> bool:
        """A field is set, and not to 0: in this part or the model, or for the model in a group.
        A group can also need `effects.PREDATOR` or `effects.CHOOSER`.
        """
        if need in (effects.PREDATOR, effects.CHOOSER):
            name = next(name for name, group in self.groups.items() if group is part)
            kinds = {group.kind for group in self.groups.values() if name in group.shares}
            return bool(kinds if need == effects.PREDATOR else kinds - {"apex"})
        holders = [self, *self.groups.values()] if part is self else [self, part]
        values = (each.get(need) for each in holders)
        return any(any(each.values()) if isinstance(each, dict) else each for each in values)

    def remark(self, address: Address, before: Model) -> str | None:
        """What a user should know who changed this value, in making this model from another."""
        return None

    def remarks(self, names: Iterable[str], before: Model) -> list[str]:
        """The same in sentences, for those of these parameters that the other model lacks."""
        now, known = self.entries(), before.entries()
        added = [now[name].address for name in names if name in now and name not in known]
        return effects.sentences((a, said) for a in added if (said := self.remark(a, before)))

    def rebuilt(self, data: Mapping[str, Any]) -> Self:
        """A model with other data and the same formulas."""
        model = self.from_dict(data)
        model._replacements = self._replacements
        model._past = replace(model._past, edits=self.edits)
        return model

    def table_contents(self) -> list[list[tuple[str, Any]]]:
        """A model is frozen, but nothing stops a user from editing a diet or other dict."""
        parts = [self, *(part for name in self.sections for part in self.get(name).values())]
        values = (each for part in parts for each in vars(part).values())
        return [list(each.items()) for each in values if type(each) is dict]

    def checked(self) -> Self:
        """The model itself or, if it was edited in place, a copy that has been checked anew."""
        if self.table_contents() == self._past.tables:
            return self
        _log.warning(
            "Warning: the model was edited in place, so it is checked anew and its diets are "
            "rescaled to sum to 1. `with_values` makes a changed copy instead."
        )
        return self.rebuilt(rescaled(self))

    @property
    def label(self) -> str:
        return self.title or f"a {self.family} model"

    def parts(self, section: str) -> Mapping[str, Any]:
        """Such as its `fleets`, by name: none if the family has no such section."""
        return self.get(section) or {}

    @property
    def pools(self) -> list[str]:
        """The groups of detritus."""
        return [name for name, group in self.groups.items() if group.kind == "detritus"]

    def can(self, ability: Ability) -> bool:
        return ability in self.abilities

    def require(self, ability: Ability) -> None:
        if not self.can(ability):
            raise self._refusal(ability)

    def _refusal(self, ability: Ability) -> NotApplicable:
        return NotApplicable(self.refusals[ability].format(family=self.family, label=self.label))

    def production(self, group: str) -> float | None:
        """What a group grows in a year at its reference biomass, if regulation can add to it."""
        return None

    @property
    def caveats(self) -> tuple[str, ...]:
        """What every result of this model must say."""
        return ()

    def concerns(self, outputs: Mapping[str, Vector]) -> list[str]:
        """What a result must say, given its map's outputs for one year or by year."""
        return []

    def food_web(self) -> FoodWeb:
        """The Ecopath web that the model keeps."""
        raise self._refusal("web")

    @property
    def system_name(self) -> str:
        return self.family.replace("-", "_")

    @property
    def replacements(self) -> Replacements:
        return self._replacements

    def system(self) -> System:
        """The formulas that this model runs on."""
        return system_of(self.system_name, self._replacements)

    def symbols(self) -> Symbols:
        """The sympy symbols to write a formula with, such as `model.symbols().biomass`."""
        return Symbols(self.system())

    def with_formula(self, name: str, expression: Any) -> Self:
        """A copy with one formula replaced. Its time step and derivatives are printed anew."""
        model = self.model_copy()
        model._replacements = tuple({**dict(self._replacements), name: expression}.items())
        model.system()
        return model

    @abstractmethod
    def annual_map(self, *, regulated: bool = True) -> AnnualMap:
        """The model as solvers see it."""

    def relaxation(self, *, sign: int = -1, anchor_month: int = 1) -> Relaxation:
        """The search for equilibrium that the model's report describes."""
        raise self._refusal("relaxation")

    def levers(self) -> list[Lever]:
        """What balancing may change: one lever for each dynamic group."""
        raise self._refusal("balance")

    def usually_fitted(self, surveyed: Collection[str]) -> list[str]:
        """The parameters that a fit frees unless it is told which, given the surveyed groups."""
        return []

    def fitted_with(self, address: Address) -> list[Address]:
        """Other values that a fit keeps in proportion to this one."""
        return []

    def with_reference(self, biomass: Mapping[str, float]) -> Self:
        """A copy that is regulated towards other biomasses."""
        raise self._refusal("reference")

    def anchored(self) -> Self:
        """The same model, with what it derives before a run begins written in as inputs, so that
        a change made during the run leaves that alone."""
        return self

    @property
    def anchor_caveats(self) -> tuple[str, ...]:
        """What a result must say if it changes parameters with the model `anchored`."""
        if self.anchored() is self:
            return ()
        return (
            "Parameters are changed in the prediction years alone, and the end of the model's "
            "search is kept. `--set` repeats the search, so its effect can differ, even in sign.",
        )

    def diet_links(self) -> list[tuple[int, int]]:
        """The rows of each predator and prey, for a blueprint."""
        row = {name: index for index, name in enumerate(self.groups)}
        return [(row[name], row[prey]) for name, g in self.groups.items() for prey in g.shares]

    def kernel_parameters(
        self, fields: Mapping[str, str | None], row_of: Callable[[Address], int] | None = None
    ) -> list[Parameter]:
        """Each number that acts during a run, for a blueprint. It fills the field of its own
        name, or the one that `fields` gives. None there leaves it out."""
        row_of = row_of or self.rows(self.diet_links())
        return [
            Parameter(name, value, field, (row_of(address),), address.month)
            for name, address, value, _, at_start in self.entries().values()
            if not at_start and (field := fields.get(address.field, address.field))
        ]

    def rows(self, links: Sequence[tuple[int, int]]) -> Callable[[Address], int]:
        """The row of a group's value, or of its value for one prey, in a kernel's records."""
        names = list(self.groups)
        rows: dict[tuple[str | None, str | None], int] = {(None, None): 0}
        rows |= {(name, None): row for row, name in enumerate(names)}
        rows |= {(names[eater], names[prey]): row for row, (eater, prey) in enumerate(links)}
        return lambda address: rows[address.owner, address.key]

    def plot(self) -> Any:
        """A matplotlib Figure of the food web."""
        return self._overview().plot()

    def _repr_html_(self) -> str:
        return str(self._overview()._repr_html_())

    def _overview(self) -> Any:
        # Display belongs to the layers above. Only a user's own call gets here, never a solver's.
        from skebub.api.common.overview import Overview

        return Overview(self)

    def __repr__(self) -> str:
        return f"<{self.family} model {self.title!r} with {len(self.groups)} groups>"

    __str__ = __repr__
