"""What is one formula's derivative, in symbols?"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from skebub.api.common.inputs import ModelLike, as_model
from skebub.api.common.result import Result
from skebub.base.errors import require_known
from skebub.base.names import name_list
from skebub.symbolic.derivatives import Operand, partials, summand
from skebub.symbolic.generator import typeset
from skebub.symbolic.language import Role, symbol
from skebub.timestepper.schema.model import Model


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
