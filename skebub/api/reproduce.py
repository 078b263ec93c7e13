"""Do the models give what the reports printed?"""

from __future__ import annotations

from dataclasses import dataclass
from statistics import median
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from skebub.api.common.inputs import ModelLike, as_model, load
from skebub.api.common.result import Result
from skebub.base.errors import InputError, SolutionError, listing, require_known
from skebub.comparisons.reports import STUDIES, Study
from skebub.comparisons.reports.cells import EXACT, Cell, Check
from skebub.timestepper.schema.model import Model

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_SHOWN_MISSES = 20
_CHECKS = "Checks. An error without % is absolute; the limit `digit` is the last printed"


def reproduce(report: str | None = None, *, model: ModelLike | None = None) -> Reproduction:
    """Recompute the reports' printed numbers from their inputs, and compare.

    Args:
        report: `laevastu-favorite-1978`, `workshop-1979`, `bax-1983`, `gallagher-1983` or
            `livingston-1983`; or a bundled model, for all that it recomputes. By default, all.
        model: An edited copy of a bundled model, to use in its place. Only what that model
            recomputes is then checked.
    """
    studies = [(study, load(study.model)) for study in _select(report)]
    if model is not None:
        model = as_model(model)
        studies = [(study, own) for study, own in studies if own.family == model.family]
        if not studies:
            where = report or "the reports"
            raise InputError(f"nothing in {where} is computed with the {model.family} formulas")
        if missing := [name for name in studies[0][1].groups if name not in model.groups]:
            raise InputError(f"the report's tables need {listing(missing)}, which the model lacks")
    checks = [(study.report, each) for study, own in studies for each in _run(study, model or own)]
    return Reproduction(model, checks)


def bundled_model(report: str | None) -> str:
    """The one bundled model that a report is recomputed with."""
    names = list(dict.fromkeys(study.model for study in _select(report)))
    if len(names) > 1:
        raise InputError(f"say which model to change, by naming one of {listing(names)}")
    return names[0]


def _select(report: str | None) -> list[Study]:
    if report is not None:
        names = [study.report for study in STUDIES] + [study.model for study in STUDIES]
        require_known(report, names, "report")
    return [study for study in STUDIES if report in (None, study.report, study.model)]


def _run(study: Study, model: Model) -> list[Check]:
    """A model that cannot be solved fails its study, and the other studies go on."""
    checks: list[Check] = []
    try:
        with np.errstate(all="ignore"):
            checks.extend(study.checks(model))
    except SolutionError as error:
        cell = Cell(study.model, "a solution", str(error), matches=False)
        checks.append(Check(f"{study.report}, solving", [cell], EXACT))
    return checks


@dataclass(frozen=True, repr=False, eq=False)
class Reproduction(Result):
    model: Model | None
    """The edited model, if one was given."""
    _all: list[tuple[str, Check]]

    @property
    def title(self) -> str:
        return "The reports, recomputed" + (f" with {self.model.label}" if self.model else "")

    @property
    def succeeded(self) -> bool:
        return all(check.passed for check in self._checks)

    def findings(self) -> list[str]:
        cells = [cell for check in self._checks for cell in check.legible]
        matched = f"{sum(c.matches for c in cells):,} of {len(cells):,} legible cells match"
        if failed := [check.name for check in self._checks if not check.passed]:
            lines = [f"{len(failed)} of {len(self._checks)} checks fail: {'; '.join(failed)}."]
            lines.append(f"Only {matched}.")
        else:
            lines = [f"Every check passes: {matched}."]
        if damaged := sum(cell.damaged for check in self._checks for cell in check.cells):
            lines.append(
                f"Another {damaged} cells are taken as damaged in the scan, and do not count as "
                "matches. They were told by their disagreement, so they confirm nothing."
            )
        if self._differences:
            lines.append(
                f"Known differences, which neither pass nor fail: {len(self._differences)}."
            )
        return lines

    def tables(self) -> dict[str, pd.DataFrame]:
        checks = [
            {
                "check": check.name,
                "cells": len(check.legible),
                "damaged": len(check.cells) - len(check.legible),
                **_shown_errors(check),
                "limit": check.tolerance,
                "verdict": "pass" if check.passed else "FAIL",
            }
            for check in self._checks
        ]
        differences = [
            {
                "comparison": check.name,
                "cells": len(check.cells),
                **_shown_errors(check),
                "reason": _explained(check),
            }
            for check in self._differences
        ]
        cells = [(check, cell) for check in self._checks for cell in check.cells]
        missed = [(check, cell) for check, cell in cells if not (cell.matches or cell.damaged)]
        first = f": the first {_SHOWN_MISSES}" if len(missed) > _SHOWN_MISSES else ""
        tables = {
            _CHECKS: _table(checks),
            f"Cells that do not match{first}": _cells(missed[:_SHOWN_MISSES]),
            "Known differences": _table(differences),
        }
        for check in self._checks:
            tables |= check.details
        for check in self._checks:
            damaged = [(check, cell) for cell in check.cells if cell.damaged]
            tables[f"Damaged in the scan: {check.name}"] = _cells(damaged).reset_index(drop=True)
        return {caption: table for caption, table in tables.items() if len(table)}

    def to_frame(self) -> pd.DataFrame:
        """Every cell of every comparison. What is not a number stands in a `_text` column."""
        rows = [
            {"report": report, "check": check.name, "known_difference": check.known_difference}
            | _described(cell)
            for report, check in self._all
            for cell in check.cells
        ]
        table = pd.DataFrame(rows).set_index(["report", "check", "cell"])
        for name in ("printed", "computed"):
            numbers = pd.to_numeric(table[name], errors="coerce")
            table[f"{name}_text"], table[name] = table[name].where(numbers.isna(), ""), numbers
        return table.fillna({"known_difference": ""}).astype({"error": float, "elasticity": float})

    def to_dict(self) -> dict[str, Any]:
        content: dict[str, Any] = {"passed": self.succeeded, "checks": [], "known_differences": []}
        for report, check in self._all:
            errors = _errors(check)
            entry = {
                "name": check.name,
                "report": report,
                "cells": len(check.legible),
                "matched": sum(cell.matches for cell in check.cells),
                "tolerance": check.tolerance,
                "error_kind": "absolute" if check.absolute else "relative",
                "largest_error": max(errors) if errors else None,
                "median_error": median(errors) if errors else None,
                "unmatched": [_described(cell) for cell in check.legible if not cell.matches],
                "damaged": [_described(cell) for cell in check.cells if cell.damaged],
            }
            if check.known_difference:
                content["known_differences"].append(entry | {"reason": check.known_difference})
            else:
                content["checks"].append(entry | {"passed": check.passed})
        return content

    def plot(self) -> Figure:
        from skebub.plots.reproduction import plot_reproduction

        errors = self.to_frame().dropna(subset="error").reset_index()
        if errors.empty:
            raise InputError("these checks compare no printed numbers, so they have no plot")
        return plot_reproduction(self.title, errors, {c.name for c in self._checks if c.absolute})

    @property
    def _checks(self) -> list[Check]:
        return [check for _, check in self._all if not check.known_difference]

    @property
    def _differences(self) -> list[Check]:
        return [check for _, check in self._all if check.known_difference]


def _errors(check: Check) -> list[float]:
    """A cell that is not a number is infinitely wrong."""
    errors = [cell.error for cell in check.cells if cell.error is not None]
    return [error if error >= 0 else np.inf for error in errors]


def _shown_errors(check: Check) -> dict[str, str]:
    scale, unit = (1, "") if check.absolute else (100, "%")
    errors = _errors(check)
    return {
        name: f"{float(f'{scale * summary(errors):.2g}'):g}{unit}" if errors else "-"
        for name, summary in (("largest", max), ("median", median))
    }


def _explained(check: Check) -> str:
    first, reason = check.cells[0], check.known_difference or ""
    if first.error is not None:
        return reason
    return f"Printed: {first.printed}. Computed: {first.computed}. {reason}"


def _described(cell: Cell) -> dict[str, Any]:
    described = cell._asdict()
    return {"cell": described.pop("name"), **described}


def _table(rows: list[dict[str, Any]]) -> pd.DataFrame:
    table = pd.DataFrame(rows)
    return table.set_index(table.columns[0]) if rows else table


def _cells(cells: list[tuple[Check, Cell]]) -> pd.DataFrame:
    """With all the digits that a printed cell can have."""
    return _table(
        [
            {
                "check": check.name,
                "cell": cell.name,
                "printed": cell.printed,
                "computed": cell.computed
                if isinstance(cell.computed, str)
                else f"{cell.computed:.{4 if abs(cell.computed) >= 1 or check.absolute else 6}f}",
            }
            for check, cell in cells
        ]
    )
