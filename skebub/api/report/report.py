"""One page to hand to a colleague."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from skebub.api.common.inputs import ScenarioLike, as_scenario, check
from skebub.api.common.overview import Overview
from skebub.api.common.result import Result, html_table
from skebub.api.common.setup import require_names
from skebub.api.ecopath.webs import Files
from skebub.api.models.equations import equations
from skebub.api.report.outline import chapters
from skebub.api.report.subject import Subject, read_source
from skebub.base.errors import InputError, listing, require_between
from skebub.base.names import name_list
from skebub.files.disk.atomic import write_text
from skebub.files.disk.suffixes import require_suffix
from skebub.files.results.pages import Chapter, Section, plain, render_report
from skebub.files.results.results import provenance, to_json
from skebub.timestepper.scenarios.history import after_history
from skebub.timestepper.scenarios.scenario import Scenario
from skebub.timestepper.schema.model import Model

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def report(
    model: Model | Files,
    *,
    scenario: ScenarioLike = None,
    members: int = 500,
    seed: int = 0,
    groups: str | Sequence[str] | None = None,
    changes: Mapping[str, Any] | None = None,
    history: bool = False,
    dynamics: str | None = None,
    choose: str | None = None,
    force: bool = False,
) -> Report:
    """Run every analysis that applies to a model, for one self-contained HTML page.

    Args:
        model: A model, its file or bundled name, or anything that `import_ecopath` reads.
        scenario: Add a run under this scenario, and an ensemble of it.
        members, seed: Of that ensemble.
        groups: The groups and fleets that yields, effects and plots are about.
        changes: As for `with_values`. On Ecosim, they can mend a web that is out of balance.
        history: As for `simulate`: the scenario follows the years that the model was fitted to.
        dynamics: What to make of Ecopath's files: `ecosim`, the default, or `skebub`.
        choose: The Ecosim scenario of an EwE database, or the object of an R file, to read.
        force: Analyse the dynamics even of files that are out of balance.
    """
    require_between("members", members, 1, 10**9)
    require_between("seed", seed, 0, 2**63 - 1)
    plan = None if scenario is None else as_scenario(scenario)
    if history and plan is None:
        raise InputError("the history leads up to a scenario, so give one")
    source = read_source(model, dynamics, choose, changes or {})
    check(source.model, after_history(source.model, plan, None) if history and plan else plan)
    require_names(source.model, chosen := list(dict.fromkeys(name_list(groups))), fleets=True)
    subject = Subject(source, chosen, plan, history, members, seed, force)
    return Report(source.model, chapters(subject), plan)


@dataclass(frozen=True, repr=False, eq=False)
class Report(Result):
    model: Model
    _chapters: list[Chapter]
    _scenario: Scenario | None

    @property
    def title(self) -> str:
        return self.model.label

    def findings(self) -> list[str]:
        return [plain(line) for section in self._sections for line in section.summary]

    def warnings(self) -> list[str]:
        return list(self.model.caveats)

    def tables(self) -> dict[str, pd.DataFrame]:
        statuses = pd.Series({each.heading: each.status for each in self._sections})
        return {"Sections": statuses.rename_axis("section").to_frame("status")}

    def to_dict(self) -> dict[str, Any]:
        return {
            "findings": self.findings(),
            "sections": {
                each.key: {"status": each.status, "reason": plain(each.reason)}
                for each in self._sections
            },
        }

    def plot(self) -> Figure:
        return Overview(self.model).plot()

    def to_html(self) -> str:
        made, inputs = provenance(self.model), Overview(self.model).inputs()
        return render_report(
            title=self.title,
            notes=self.model.notes,
            caveats=self.model.caveats,
            edits=listing(map(str, self.model.edits)),
            chapters=self._chapters,
            inputs={caption: html_table(table) for caption, table in inputs.items()},
            formulas=equations(self.model).to_dict()["formulas"],
            made=made,
            model_json=to_json(made["model"]),
            scenario_json=self._scenario and to_json(self._scenario.to_dict()),
        )

    def save(self, path: str | PathLike[str]) -> None:
        """Write the page."""
        require_suffix(Path(path), (".html", ".htm"))
        write_text(Path(path), self.to_html())

    @property
    def _sections(self) -> list[Section]:
        return [section for chapter in self._chapters for section in chapter.sections]
