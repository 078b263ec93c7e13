"""Print one sympy expression as the Python of a stage."""

from collections.abc import Callable

import sympy
from sympy import Expr, Symbol
from sympy.printing.precedence import PRECEDENCE
from sympy.printing.str import StrPrinter


class KernelPrinter(StrPrinter):
    """Prints each symbol as the place that `locate` gives for it.

    A condition on packs can differ between lanes, so it selects where a plain one would branch.
    """

    extremes = ("minimum", "maximum")
    """Python's own `min` and `max` would swallow a NaN."""

    def __init__(
        self, locate: Callable[[Symbol], str], is_pack: Callable[[Symbol], bool] = lambda _: False
    ) -> None:
        super().__init__()
        self._locate, self._is_pack = locate, is_pack

    def _by_lane(self, expression: Expr) -> bool:
        return any(map(self._is_pack, expression.free_symbols))

    def _call(self, function: str, *arguments: Expr) -> str:
        return f"{function}({', '.join(self._print(each) for each in arguments)})"

    def _print_Symbol(self, symbol: Symbol) -> str:
        return self._locate(symbol)

    def _print_Float(self, number: Expr) -> str:
        return repr(float(number))

    _print_NumberSymbol = _print_Exp1 = _print_GoldenRatio = _print_Float
    _print_EulerGamma = _print_Catalan = _print_TribonacciConstant = _print_Float

    def _print_Integer(self, number: Expr) -> str:
        return str(number.p) if abs(number.p) < 2**53 else self._print_Float(number)

    def _print_Rational(self, number: Expr) -> str:
        fits = max(abs(number.p), number.q) < 2**53
        return f"{number.p}/{number.q}" if fits else self._print_Float(number)

    def _print_Abs(self, expression: Expr) -> str:
        return self._call("abs", *expression.args)

    def _print_Min(self, expression: Expr) -> str:
        return self._in_pairs(self.extremes[0], *expression.args)

    def _print_Max(self, expression: Expr) -> str:
        return self._in_pairs(self.extremes[1], *expression.args)

    def _in_pairs(self, function: str, first: Expr, *rest: Expr) -> str:
        second = self._in_pairs(function, *rest) if rest[1:] else self._print(rest[0])
        return f"{function}({self._print(first)}, {second})"

    def _print_Heaviside(self, expression: Expr) -> str:
        return self._call("heaviside", expression.args[0])

    def _print_sign(self, expression: Expr) -> str:
        return f"(2*{self._call('heaviside', *expression.args)} - 1)"

    def _print_Piecewise(self, expression: sympy.Piecewise) -> str:
        *cases, (otherwise, _) = expression.args
        code = self._print(otherwise)
        for value, when in reversed(cases):
            code = self._choice(when, value, unwrapped(code))
        return code

    def _choice(self, when: Expr, value: Expr, otherwise: str) -> str:
        """Branch on what all lanes share, and select on the rest."""
        parts = sympy.And.make_args(when)
        shared = sympy.And(*(each for each in parts if not self._by_lane(each)))
        by_lane = sympy.And(*(each for each in parts if self._by_lane(each)))
        code = self._print(value)
        branches = [] if shared is sympy.true else [self._print(shared)]
        if by_lane is not sympy.true:
            code = f"where({self._print(by_lane)}, {unwrapped(code)}, {otherwise})"
            if is_costly(value):
                branches.append(f"any_lane({self._print(by_lane)})")
        if len(branches) > 1 and isinstance(shared, sympy.Or):
            branches[0] = f"({branches[0]})"
        return f"({code} if {' and '.join(branches)} else {otherwise})" if branches else code

    def _print_Relational(self, relation: Expr) -> str:
        return f"{self._print(relation.lhs)} {relation.rel_op} {self._print(relation.rhs)}"

    def _print_And(self, condition: Expr) -> str:
        return self._connect(" and ", " & ", condition)

    def _print_Or(self, condition: Expr) -> str:
        return self._connect(" or ", " | ", condition)

    def _print_Not(self, condition: Expr) -> str:
        return f"{'~' if self._by_lane(condition) else 'not '}({self._print(condition.args[0])})"

    def _connect(self, word: str, sign: str, condition: Expr) -> str:
        if self._by_lane(condition):
            return sign.join(sorted(f"({self._print(each)})" for each in condition.args))
        parts = (self.parenthesize(each, PRECEDENCE["And"]) for each in condition.args)
        return word.join(sorted(parts))


class SlopePrinter(KernelPrinter):
    """A formula's slopes have the same divisors. As reciprocals, each is divided by only once."""

    def _print_Mul(self, product: Expr) -> str:
        divisors = [e for e in product.args if e.is_Pow and e.exp.is_Integer and e.exp < 0]
        if not divisors:
            return super()._print_Mul(product)
        rest = sympy.Mul(*(each for each in product.args if each not in divisors))
        factors = [] if rest == 1 else [self.parenthesize(rest, PRECEDENCE["Add"] + 1, strict=True)]
        for base, exponent in (each.args for each in divisors):
            reciprocal = f"(1/{self.parenthesize(base, PRECEDENCE['Mul'])})"
            factors.append(reciprocal if exponent == -1 else f"{reciprocal}**{-exponent}")
        return "*".join(factors)


def is_costly(expression: Expr) -> bool:
    """Whether it takes long enough to be worth a test that may skip it."""
    powers = (p for p in expression.atoms(sympy.Pow) if not (p.exp.is_Integer and p.exp > 0))
    return expression.has(sympy.exp, sympy.log, sympy.sin, sympy.cos, sympy.tanh, *powers)


def unwrapped(code: str) -> str:
    """Code without a pair of brackets around the whole of it."""
    depth = 0
    for character in code[:-1]:
        depth += (character == "(") - (character == ")")
        if depth == 0:
            return code
    return code[1:-1] if code.startswith("(") else code
