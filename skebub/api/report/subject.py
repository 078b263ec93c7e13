"""What a report is about, and what its sections share, so that each is solved once."""

import functools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from skebub.api.common.overview import Overview
from skebub.api.ecopath.conversions import CONVERSIONS, IMPORTED
from skebub.api.ecopath.webs import Files, load_source
from skebub.api.equilibrium.equilibrium import equilibrium
from skebub.api.equilibrium.equilibrium_result import Equilibrium
from skebub.api.network.network import network, network_of
from skebub.api.network.network_result import Network
from skebub.base.errors import (
    InputError,
    NotApplicable,
    SolutionError,
    placing,
    require_known,
)
from skebub.timestepper.food_web.mass_balance import MassBalance, mass_balance
from skebub.timestepper.food_web.web import FoodWeb
from skebub.timestepper.scenarios.scenario import Scenario
from skebub.timestepper.schema.model import Model


@dataclass(frozen=True)
class Source:
    model: Model
    files: FoodWeb | None = None
    """The web as it was read, if the model was made here from Ecopath's files."""
    notes: Sequence[str] = ()
    """What the conversion changed or assumed."""


def read_source(
    given: Model | Files, dynamics: str | None, choose: str | None, changes: Mapping[str, Any]
) -> Source:
    """Even a web that is out of balance is made a model, since the changes may mend it."""
    found = load_source(given, choose)
    if isinstance(found, Model):
        if dynamics is not None:
            raise InputError(
                f"dynamics are for Ecopath's files, and this is a {found.family} model"
            )
        return Source(_changed(found.checked(), changes))
    require_known(dynamics := dynamics or "ecosim", CONVERSIONS, "kind of dynamics")
    model, summary, notes = CONVERSIONS[dynamics](mass_balance(found))
    return Source(_changed(model, changes), found, [summary, *notes])


def _changed(model: Model, changes: Mapping[str, Any]) -> Model:
    with placing("--set"):
        return model.with_values(changes)


@dataclass(frozen=True, eq=False)
class Subject:
    source: Source
    chosen: list[str]
    """Groups and fleets. With none, each section picks its own."""
    scenario: Scenario | None
    history: bool
    members: int
    seed: int
    force: bool

    @property
    def model(self) -> Model:
        return self.source.model

    @property
    def groups(self) -> list[str]:
        return [name for name in self.chosen if name not in self.model.parts("fleets")]

    @property
    def is_imported(self) -> bool:
        return self.model.can("web") or self.model.notes.startswith(IMPORTED)

    @functools.cached_property
    def overview(self) -> Overview:
        return Overview(self.model)

    @functools.cached_property
    def web(self) -> FoodWeb | None:
        """As given, with blanks for what the balance solves."""
        return self.model.food_web() if self.model.can("web") else self.source.files

    @functools.cached_property
    def balance(self) -> MassBalance | None:
        return self.overview.balance or (mass_balance(self.web) if self.web else None)

    @property
    def is_unsound(self) -> bool:
        """Its files are out of balance. A model of such a web was forced when it was made."""
        is_out = self.balance is not None and self.balance.overused.any()
        return bool(is_out and self.source.files and not self.force)

    def require_balance(self) -> None:
        if self.is_unsound:
            raise NotApplicable("the web is out of balance; mend it, or use `--force`")

    @property
    def search(self) -> Equilibrium:
        """How the search for an equilibrium ended."""
        self.require_balance()
        if isinstance(self._search, str):
            raise SolutionError(self._search)
        return self._search

    @property
    def equilibrium(self) -> Equilibrium:
        self.require_balance()
        if self._root is None:
            raise SolutionError("It needs an equilibrium, and none was found.")
        return self._root

    @functools.cached_property
    def network(self) -> Network:
        """An Ecopath web has its indices even without an equilibrium."""
        if self.web is None:
            return network(self.equilibrium)
        return network_of(self.web, None if self.is_unsound else self._root)

    @property
    def _root(self) -> Equilibrium | None:
        found = self._search
        return found if isinstance(found, Equilibrium) and found.converged else None

    @functools.cached_property
    def _search(self) -> Equilibrium | str:
        try:
            return equilibrium(self.model, strict=False)
        except SolutionError as error:
            return str(error)
