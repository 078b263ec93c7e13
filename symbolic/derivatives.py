"""The partial derivatives of one formula, which kernels chain through the month."""

from collections.abc import Container
from dataclasses import dataclass

from sympy import Expr, Symbol

from skebub.symbolic.axes import End
from skebub.symbolic.language import Formula, symbol


@dataclass(frozen=True)
class Operand:
    """A quantity as a formula reads it."""

    quantity: str
    end: str | None = None
    """Such as `prey`, for a quantity of another row."""

    @property
    def label(self) -> str:
        return f"{self.end}_{self.quantity}" if self.end else self.quantity

    @classmethod
    def of(cls, flat: Symbol) -> "Operand":
        end, _, quantity = flat.name.rpartition(".")
        return cls(quantity, end or None)


def summand(formula: Formula) -> Expr:
    """What a formula gives for one row, with prey(x) as the plain symbol `prey.x`."""
    body = formula.body
    return body.xreplace({end: symbol(f"{end.func}.{end.args[0]}") for end in body.atoms(End)})


def partials(body: Expr, varying: Container[str]) -> dict[Operand, Expr]:
    """The derivatives of a summand by each varying operand, leaving out zeros."""
    found = {
        Operand.of(each): body.diff(each)
        for each in sorted(body.free_symbols, key=str)
        if Operand.of(each).quantity in varying
    }
    return {operand: slope for operand, slope in found.items() if slope != 0}
