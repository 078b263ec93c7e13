"""What exactly does the model compute, and what are the formulas' derivatives?"""

from __future__ import annotations

import textwrap
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from skebub.api.common.inputs import ModelLike, as_model
from skebub.api.common.result import Result
from skebub.base.errors import require_known
from skebub.base.names import name_list
from skebub.symbolic.derivatives import Operand, partials, summand
from skebub.symbolic.generator import typeset
from skebub.symbolic.language import (
    CLOSING,
    OPENING,
    SETUP,
    Formula,
    Role,
    Section,
    Step,
    System,
    symbol,
)
from skebub.symbolic.models import load_system
from skebub.timestepper.schema.model import Model

_SECTIONS = {
    "repeat": ("Repeat `{}` times:", "End of repeat."),
    "when": ("Only if `{}`:", "End of if."),
    "call": ("The routine `{}`:", "End of routine."),
}


def equations(model: ModelLike, name: str | None = None) -> Equations:
    """A model's formulas in the order in which they are computed, or the one with this name."""
    model = as_model(model)
    system = model.system()
    if model.can("maps"):
        system = _with_migration(system)
    if name is not None:
        require_known(name, system.formulas, "formula")
    return Equations(model, system, name)


def _with_migration(system: System) -> System:
    """For reading only: migration has kernels of its own, which run as each month starts."""
    migration = load_system("migration")
    moves = tuple(step for steps in migration.stages.values() for step in steps)
    stages = {OPENING: system.stages[OPENING], "migration": moves, **system.stages}
    return replace(system, quantities={**migration.quantities, **system.quantities}, stages=stages)


@dataclass(frozen=True, repr=False, eq=False)
class Equations(Result):
    model: Model
    _system: System
    _only: str | None

    @property
    def title(self) -> str:
        return f"Formulas of {self._system.title}"

    def findings(self) -> list[str]:
        return []

    def tables(self) -> dict[str, pd.DataFrame]:
        return {"Formulas": self.to_frame()[["text", "meaning", "unit", "source"]]}

    def to_frame(self) -> pd.DataFrame:
        return pd.DataFrame(self.to_dict()["formulas"]).set_index("name")

    def to_dict(self) -> dict[str, Any]:
        formulas = {
            step.name: self._describe(step) | {"stage": stage}
            for stage, step in reversed(self._outline())
            if isinstance(step, Formula)
        }
        ordered = [formulas[name] for name in self._system.formulas if name in formulas]
        read = {name for each in formulas for name in self._system.formulas[each].reads}
        inputs = [
            {
                "name": each.name,
                "latex": typeset.latex(symbol(each.name), self._system),
                "role": each.role.value,
                "per": each.axis.value,
                "meaning": each.meaning,
                "unit": each.unit,
            }
            for each in self._system.quantities.values()
            if each.role is not Role.COMPUTED and each.name in read
        ]
        return {"formulas": ordered, "inputs": inputs}

    def to_text(self) -> str:
        lines = [self.title, "", "INPUTS"]
        for each in self.to_dict()["inputs"]:
            lines += _wrap("{name}: {meaning} [{unit}; {role} per {per}]".format(**each), 2)
        heading = None
        for stage, step in self._outline():
            if stage != heading:
                lines += ["", (heading := stage).upper()]
            if isinstance(step, Formula):
                about = self._describe(step)
                lines += ["", *_wrap("{name}: {meaning} [{unit}]. {source}".format(**about), 2)]
                lines += _wrap(about["text"], 6)
            else:
                lines += ["", *_wrap(step, 2)]
        return "\n".join(lines)

    def to_latex(self) -> str:
        """A whole document."""
        words = typeset.escape_latex
        lines = [
            r"\documentclass{article}",
            r"\usepackage{amsmath}",
            r"\usepackage[margin=2cm]{geometry}",
            r"\setlength{\parindent}{0pt}",
            r"\begin{document}",
            rf"\section*{{{words(self.title)}}}",
            "On a link, $i$ is the predator and $j$ the prey. The month is $k$.",
            r"\subsection*{Inputs}",
        ]
        for each in self.to_dict()["inputs"]:
            lines.append(
                rf"${each['latex']}$: {words(each['meaning'])} [{words(each['unit'])}]\par"
            )
        heading = None
        for stage, step in self._outline():
            if stage != heading:
                lines.append(rf"\subsection*{{{words(heading := stage)}}}")
            if isinstance(step, Formula):
                about = self._describe(step)
                lines.append(words("{meaning} [{unit}]. {source}.".format(**about)))
                lines.append(rf"\[ {about['latex']} \]")
            else:
                lines.append(rf"\emph{{{words(step)}}}\par")
        return "\n".join([*lines, r"\end{document}"])

    def __repr__(self) -> str:
        return self.to_text()

    def _describe(self, formula: Formula) -> dict[str, str]:
        target, system = symbol(formula.target), self._system
        defines = formula.name == formula.target
        return {
            "name": formula.name,
            "text": f"{target} {'=' if defines else '<-'} {typeset.text(formula.expression)}",
            "latex": (" = " if defines else r" \leftarrow ").join(
                typeset.latex(side, system) for side in (target, formula.expression)
            ),
            "meaning": formula.meaning,
            "unit": system.quantities[formula.target].unit,
            "source": formula.source,
        }

    def _outline(self) -> list[tuple[str, Formula | str]]:
        """By heading: each formula where it first stands, and a remark for each section."""
        seen: set[str] = set()
        called: set[str] = set()

        def walk(steps: tuple[Step, ...]) -> list[Formula | str]:
            items: list[Formula | str] = []
            for step in steps:
                if isinstance(step, Section) and step.how == "call" and step.control in called:
                    items.append(f"Take the routine `{step.control}` again.")
                elif isinstance(step, Section):
                    called.add(step.control)
                    opening, closing = _SECTIONS[step.how]
                    items += [opening.format(step.control), *walk(step.steps), closing]
                elif step.name not in seen:
                    seen.add(step.name)
                    items.append(step)
                elif items and isinstance(items[-1], str) and items[-1].startswith("Again"):
                    items[-1] = f"{items[-1][:-1]}, {step.name}."
                else:
                    items.append(f"Again: {step.name}.")
            return items

        period = "month" if self._system.months == 12 else "period"
        headings = {
            SETUP: "Before the run",
            OPENING: "As the year opens",
            CLOSING: "As the year closes",
        }
        return [
            (headings.get(stage, f"Each {period}: {stage}"), item)
            for stage, steps in self._system.stages.items()
            for item in walk(steps)
            if self._only is None or (isinstance(item, Formula) and item.name == self._only)
        ]


def _wrap(text: str, indent: int) -> list[str]:
    margin = " " * indent
    return textwrap.wrap(text, 80, initial_indent=margin, subsequent_indent=margin + "  ")


def derivatives(
    model: ModelLike, formula: str, by: str | Sequence[str] | None = None
) -> FormulaDerivatives:
    """A formula's partial derivatives, by each quantity that it reads or by those named.

    These are what the kernels chain through the month. For a sum over links, they are of one term.
    """
    model = as_model(model)
    system = model.system()
    require_known(formula, system.formulas, "formula")
    varying = [name for name, each in system.quantities.items() if each.role is not Role.SETTING]
    slopes = partials(summand(system.formulas[formula]), varying)
    by = name_list(by)
    for name in by:
        require_known(name, [each.quantity for each in slopes], f"input of {formula} called")
    target = symbol(system.formulas[formula].target)

    def describe(operand: Operand) -> dict[str, str]:
        variable = symbol(".".join(filter(None, [operand.end, operand.quantity])))
        top, bottom, slope = (typeset.latex(e, system) for e in (target, variable, slopes[operand]))
        return {
            "by": typeset.text(variable),
            "text": f"d {target} / d {typeset.text(variable)} = {typeset.text(slopes[operand])}",
            "latex": rf"\frac{{\partial {top}}}{{\partial {bottom}}} = {slope}",
        }

    found = [describe(each) for each in slopes if not by or each.quantity in by]
    return FormulaDerivatives(model, formula, found)


@dataclass(frozen=True, repr=False, eq=False)
class FormulaDerivatives(Result):
    model: Model
    formula: str
    _rows: list[dict[str, str]]

    @property
    def title(self) -> str:
        return f"Derivatives of the formula {self.formula}"

    def findings(self) -> list[str]:
        return [row["text"] for row in self._rows] or ["It depends on no parameter or state."]

    def tables(self) -> dict[str, pd.DataFrame]:
        return {}

    def to_frame(self) -> pd.DataFrame:
        return pd.DataFrame(self._rows, columns=["by", "text", "latex"])

    def to_dict(self) -> dict[str, Any]:
        return {"formula": self.formula, "derivatives": self._rows}

    def to_latex(self) -> str:
        return "\n".join(rf"\[ {row['latex']} \]" for row in self._rows)
